phisd_bundle_plugin(auto auto.cpp mesh.cpp LIBRARIES phisd_cholmod_shift phisd_exp phisd_fft
                    phisd_incomplete_cholesky phisd_jacobi phisd_laplacian phisd_multigrid)
