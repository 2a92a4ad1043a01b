! Calls every routine of F95_PFAPACK, on whole arrays and on sections, and compares it with its twin in
! F77_PFAPACK. It passes with either library's modules, and with either library.
program pfapack_modules
  use pfapack_prec
  use f77_pfapack
  use f95_pfapack
  implicit none
  double precision :: oblong(2, 3) = 0, value

  if (command_argument_count() > 0) then
    call skpfa(oblong, value)
    print '(a)', 'not stopped'
    stop
  end if
  call all_s
  call all_d
  call all_c
  call all_z

contains

  subroutine check(holds, line)
    logical, intent(in) :: holds
    integer, intent(in) :: line
    if (holds) return
    print '(a, i0)', 'failed at line ', line
    error stop
  end subroutine

#define CHECK(condition) call check(condition, __LINE__)
#define NEAR(x, y) all([abs((x) - (y))] <= 100*epsilon(1.0_wp)*(1 + [abs(y)]))

#define ELEMENT real
#define RWORK
#define DETQ
  subroutine all_s
    integer, parameter :: wp = singleprec
#include "pfapack_modules.inc"
  end subroutine

  subroutine all_d
    integer, parameter :: wp = doubleprec
#include "pfapack_modules.inc"
  end subroutine

#undef ELEMENT
#undef RWORK
#undef DETQ
#define ELEMENT complex
#define RWORK rwork,
#define DETQ expected(1),
  subroutine all_c
    integer, parameter :: wp = singleprec
#include "pfapack_modules.inc"
  end subroutine

  subroutine all_z
    integer, parameter :: wp = doubleprec
#include "pfapack_modules.inc"
  end subroutine

end program
