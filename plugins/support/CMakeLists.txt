phisd_add_folders()
