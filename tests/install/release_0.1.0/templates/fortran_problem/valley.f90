! Two wells in a curved valley: E = (x^2 - 1)^2 + a (y - x^2)^2. Its saddle is (0, 0), where E = 1.
!
!     gfortran -shared -fPIC -O2 -frecursive phisd.f90 valley.f90 -o valley.so
module valley
  use phisd
  implicit none
contains
  ! p holds the parameters' values, in the order of their declarations below.
  integer function unknowns(p)
    real(dp), intent(in) :: p(:)
    unknowns = 2
  end function

  real(dp) function energy(p, x)
    real(dp), intent(in) :: p(:), x(:)
    energy = (x(1)**2 - 1)**2 + p(1) * (x(2) - x(1)**2)**2
  end function

  subroutine gradient(p, x, g)
    real(dp), intent(in) :: p(:), x(:)
    real(dp), intent(out) :: g(:)
    g(2) = 2 * p(1) * (x(2) - x(1)**2)
    g(1) = 4 * x(1) * (x(1)**2 - 1) - 2 * x(1) * g(2)
  end subroutine

  subroutine start(p, x)
    real(dp), intent(in) :: p(:)
    real(dp), intent(out) :: x(:)
    x = [0.3_dp, 0.2_dp]
  end subroutine

  type(c_ptr) function phisd_plugin_entry() bind(c)
    phisd_plugin_entry = phisd_problem("valley", "Two wells in a curved valley.", &
      unknowns, gradient, energy=energy, start=start, &
      parameters=[phisd_parameter("a", "3", "The steepness of the valley.", minimum=0)])
  end function
end module
