! Makes a phisd problem plugin of plain Fortran procedures. Copy this file unchanged.
! It mirrors version 1 of phisd/plugin.h. SPDX-License-Identifier: MIT
module phisd
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: dp, c_ptr, phisd_parameter, phisd_problem

  integer, parameter :: dp = c_double, i4 = c_int32_t, i8 = c_int64_t
  integer, parameter :: most_parameters = 64, longest_text = 255
  integer(i4), parameter :: abi_version = 1, kind_problem = 1, type_integer = 1, type_real = 2, ok = 0
  real(dp), parameter :: infinity = transfer(int(z'7FF0000000000000', i8), 1.0_dp)

  ! A number that users set with -P. The default is written as they would type it.
  type :: phisd_parameter
    character(longest_text) :: name, default, help
    real(dp) :: minimum = -infinity, maximum = infinity
    logical :: whole = .false.
  end type

  abstract interface
    integer function unknowns_of(p)
      import :: dp
      real(dp), intent(in) :: p(:)
    end function
    subroutine gradient_of(p, x, g)
      import :: dp
      real(dp), intent(in) :: p(:), x(:)
      real(dp), intent(out) :: g(:)
    end subroutine
    real(dp) function energy_of(p, x)
      import :: dp
      real(dp), intent(in) :: p(:), x(:)
    end function
    subroutine start_of(p, x)
      import :: dp
      real(dp), intent(in) :: p(:)
      real(dp), intent(out) :: x(:)
    end subroutine
    type(c_ptr) function value_at(context, position) bind(c)
      import :: c_ptr, c_int64_t
      type(c_ptr), value :: context
      integer(c_int64_t), value :: position
    end function
  end interface

  type, bind(c) :: c_parameter
    integer(i4) :: size, type
    type(c_ptr) :: name, help, default_text
    real(dp) :: minimum, maximum
    type(c_ptr) :: choices
    integer(i8) :: flags
  end type
  type, bind(c) :: c_value
    integer(i4) :: size, given
    type(c_ptr) :: name, text
    integer(i8) :: count
    type(c_ptr) :: numbers
  end type
  type, bind(c) :: c_host
    integer(i4) :: size, abi_version
    type(c_ptr) :: context
    integer(i8) :: threads
    type(c_funptr) :: message, parameter, parameter_at, parallel_for, extension
  end type
  type, bind(c) :: c_plugin
    integer(i4) :: size, abi_version, kind, flags
    type(c_ptr) :: name, summary
    integer(i8) :: parameter_count
    type(c_ptr) :: parameters
    type(c_funptr) :: create, destroy, extension
  end type
  ! A table of one function or two; `size` says which.
  type, bind(c) :: c_table
    integer(i4) :: size
    type(c_funptr) :: first, second
  end type

  type :: instance
    integer :: n
    real(dp), allocatable :: p(:)
  end type

  ! The description. Every call of phisd_problem writes the same values here.
  type(c_plugin), target :: plugin
  type(c_parameter), target :: declared(most_parameters)
  type(c_table), target :: problem_table, energy_table, start_table
  character(kind=c_char), target :: texts(longest_text + 1, 2 + 3 * most_parameters) = c_null_char
  procedure(unknowns_of), pointer :: own_unknowns => null()
  procedure(gradient_of), pointer :: own_gradient => null()
  procedure(energy_of), pointer :: own_energy => null()
  procedure(start_of), pointer :: own_start => null()

contains

  ! What phisd_plugin_entry returns. The procedures must belong to a module.
  type(c_ptr) function phisd_problem(name, summary, unknowns, gradient, energy, start, parameters)
    character(*), intent(in) :: name, summary
    procedure(unknowns_of) :: unknowns
    procedure(gradient_of) :: gradient
    procedure(energy_of), optional :: energy
    procedure(start_of), optional :: start
    type(phisd_parameter), intent(in), optional :: parameters(:)
    integer :: i, count
    integer(i4) :: two, one

    count = 0
    if (present(parameters)) count = size(parameters)
    if (count > most_parameters) error stop "phisd.f90: raise most_parameters"
    do i = 1, count
      associate (p => parameters(i))
        declared(i) = c_parameter(int(c_sizeof(declared(i)), i4), &
          merge(type_integer, type_real, p%whole), kept(p%name, 3 * i), kept(p%help, 3 * i + 1), &
          kept(p%default, 3 * i + 2), p%minimum, p%maximum, c_null_ptr, 0)
      end associate
    end do
    own_unknowns => unknowns
    own_gradient => gradient
    if (present(energy)) own_energy => energy
    if (present(start)) own_start => start

    two = int(c_sizeof(problem_table), i4)
    one = two - int(c_sizeof(c_null_funptr), i4)
    problem_table = c_table(two, c_funloc(c_unknowns), c_funloc(c_gradient))
    energy_table = c_table(one, c_funloc(c_energy), c_null_funptr)
    start_table = c_table(one, c_funloc(c_start), c_null_funptr)
    plugin = c_plugin(int(c_sizeof(plugin), i4), abi_version, kind_problem, 0, kept(name, 1), &
      kept(summary, 2), count, c_loc(declared), c_funloc(c_create), c_funloc(c_destroy), &
      c_funloc(c_extension))
    phisd_problem = c_loc(plugin)
  end function

  ! The text as a C string that lives as long as the library.
  type(c_ptr) function kept(text, place)
    character(*), intent(in) :: text
    integer, intent(in) :: place
    integer :: i
    do i = 1, min(len_trim(text), longest_text)
      texts(i, place) = text(i:i)
    end do
    kept = c_loc(texts(1, place))
  end function

  logical function is(name, text)
    character(kind=c_char), intent(in) :: name(*)
    character(*), intent(in) :: text
    integer :: i
    is = .false.
    do i = 1, len(text)
      if (name(i) /= text(i:i)) return
    end do
    is = name(len(text) + 1) == c_null_char
  end function

  integer(i4) function c_create(host, self) bind(c, name="")
    type(c_host), intent(in) :: host
    type(c_ptr), intent(out) :: self
    procedure(value_at), pointer :: parameter_at
    type(instance), pointer :: this
    type(c_value), pointer :: value
    real(dp), pointer :: number
    integer(i8) :: i
    allocate (this)
    allocate (this%p(plugin%parameter_count))
    call c_f_procpointer(host%parameter_at, parameter_at)
    do i = 1, plugin%parameter_count
      call c_f_pointer(parameter_at(host%context, i - 1), value)
      call c_f_pointer(value%numbers, number)
      this%p(i) = number
    end do
    this%n = own_unknowns(this%p)
    self = c_loc(this)
    c_create = ok
  end function

  subroutine c_destroy(self) bind(c, name="")
    type(c_ptr), value :: self
    type(instance), pointer :: this
    call c_f_pointer(self, this)
    deallocate (this)
  end subroutine

  type(c_ptr) function c_extension(self, name, revision) bind(c, name="")
    type(c_ptr), value :: self
    character(kind=c_char), intent(in) :: name(*)
    integer(i4), value :: revision
    c_extension = c_null_ptr
    if (revision /= 1) return
    if (is(name, "phisd.problem")) c_extension = c_loc(problem_table)
    if (is(name, "phisd.energy") .and. associated(own_energy)) c_extension = c_loc(energy_table)
    if (is(name, "phisd.start") .and. associated(own_start)) c_extension = c_loc(start_table)
  end function

  integer(i4) function c_unknowns(self, n) bind(c, name="")
    type(c_ptr), value :: self
    integer(i8), intent(out) :: n
    type(instance), pointer :: this
    call c_f_pointer(self, this)
    n = this%n
    c_unknowns = ok
  end function

  integer(i4) function c_gradient(self, x, g) bind(c, name="")
    type(c_ptr), value :: self
    real(dp), intent(in) :: x(*)
    real(dp), intent(out) :: g(*)
    type(instance), pointer :: this
    call c_f_pointer(self, this)
    call own_gradient(this%p, x(:this%n), g(:this%n))
    c_gradient = ok
  end function

  integer(i4) function c_energy(self, x, e) bind(c, name="")
    type(c_ptr), value :: self
    real(dp), intent(in) :: x(*)
    real(dp), intent(out) :: e
    type(instance), pointer :: this
    call c_f_pointer(self, this)
    e = own_energy(this%p, x(:this%n))
    c_energy = ok
  end function

  integer(i4) function c_start(self, seed, x) bind(c, name="")
    type(c_ptr), value :: self
    integer(i8), value :: seed
    real(dp), intent(out) :: x(*)
    type(instance), pointer :: this
    call c_f_pointer(self, this)
    call own_start(this%p, x(:this%n))
    c_start = ok
  end function
end module
