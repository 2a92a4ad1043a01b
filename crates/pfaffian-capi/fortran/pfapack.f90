! Generated from pfapack.f90.in; do not edit.
!
! PFAPACK's modules, as libpfaffian provides them. They hold no code, so link with -lpfaffian alone.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
!   uplo   'U' or 'L'       the triangle that holds the matrix; a band is LAPACK's, with kd + 1 rows
!   mthd   'P' or 'H'       Parlett-Reid or Householder
!   mode   'N' or 'P'       the whole tridiagonal form, or for an even n the half that gives the Pfaffian
!   vect   'N', 'V' or 'U'  q is ignored, becomes Q, or is multiplied by Q from the right
!   info   0, or -k if argument k is illegal, as a matrix with NaN or infinity is, or -100 if memory runs out

module pfapack_prec
  use, intrinsic :: iso_c_binding, only: c_float, c_double
  implicit none
  private
  integer, parameter, public :: singleprec = c_float, doubleprec = c_double
end module

! In the style of LAPACK. With lwork = -1, a routine only puts a length for work in work(1).
module f77_pfapack
  use, intrinsic :: iso_c_binding, only: c_int, c_float, c_double, c_float_complex, c_double_complex
  implicit none
  private :: c_int, c_float, c_double, c_float_complex, c_double_complex

  ! The Pfaffian. The triangle is overwritten.
  interface skpfa
    subroutine sskpfa(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_float), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: iwork(*), info
    end subroutine
    subroutine dskpfa(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_double), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: iwork(*), info
    end subroutine
    subroutine cskpfa(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, rwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_float_complex), intent(inout) :: a(lda, *)
      complex(c_float_complex), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: iwork(*), info
      real(c_float), intent(out) :: rwork(*)
    end subroutine
    subroutine zskpfa(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, rwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_double_complex), intent(inout) :: a(lda, *)
      complex(c_double_complex), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: iwork(*), info
      real(c_double), intent(out) :: rwork(*)
    end subroutine
  end interface

  ! The same as pfaff(1)*10**pfaff(2).
  interface skpf10
    subroutine sskpf10(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_float), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: iwork(*), info
    end subroutine
    subroutine dskpf10(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_double), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: iwork(*), info
    end subroutine
    subroutine cskpf10(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, rwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_float_complex), intent(inout) :: a(lda, *)
      complex(c_float_complex), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: iwork(*), info
      real(c_float), intent(out) :: rwork(*)
    end subroutine
    subroutine zskpf10(uplo, mthd, n, a, lda, pfaff, iwork, work, lwork, rwork, info)
      import
      character, intent(in) :: uplo, mthd
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_double_complex), intent(inout) :: a(lda, *)
      complex(c_double_complex), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: iwork(*), info
      real(c_double), intent(out) :: rwork(*)
    end subroutine
  end interface

  ! The Pfaffian of a band.
  interface skbpfa
    subroutine sskbpfa(uplo, n, kd, ab, ldab, pfaff, work, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      real(c_float), intent(inout) :: ab(ldab, *)
      real(c_float), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine dskbpfa(uplo, n, kd, ab, ldab, pfaff, work, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      real(c_double), intent(inout) :: ab(ldab, *)
      real(c_double), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine cskbpfa(uplo, n, kd, ab, ldab, pfaff, work, rwork, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      complex(c_float_complex), intent(inout) :: ab(ldab, *)
      complex(c_float_complex), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: info
      real(c_float), intent(out) :: rwork(*)
    end subroutine
    subroutine zskbpfa(uplo, n, kd, ab, ldab, pfaff, work, rwork, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      complex(c_double_complex), intent(inout) :: ab(ldab, *)
      complex(c_double_complex), intent(out) :: pfaff, work(*)
      integer(c_int), intent(out) :: info
      real(c_double), intent(out) :: rwork(*)
    end subroutine
  end interface

  ! The same as pfaff(1)*10**pfaff(2).
  interface skbpf10
    subroutine sskbpf10(uplo, n, kd, ab, ldab, pfaff, work, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      real(c_float), intent(inout) :: ab(ldab, *)
      real(c_float), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine dskbpf10(uplo, n, kd, ab, ldab, pfaff, work, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      real(c_double), intent(inout) :: ab(ldab, *)
      real(c_double), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine cskbpf10(uplo, n, kd, ab, ldab, pfaff, work, rwork, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      complex(c_float_complex), intent(inout) :: ab(ldab, *)
      complex(c_float_complex), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: info
      real(c_float), intent(out) :: rwork(*)
    end subroutine
    subroutine zskbpf10(uplo, n, kd, ab, ldab, pfaff, work, rwork, info)
      import
      character, intent(in) :: uplo
      integer(c_int), intent(in) :: n, kd, ldab
      complex(c_double_complex), intent(inout) :: ab(ldab, *)
      complex(c_double_complex), intent(out) :: pfaff(2), work(*)
      integer(c_int), intent(out) :: info
      real(c_double), intent(out) :: rwork(*)
    end subroutine
  end interface

  ! P A P' = L T L' in place. A positive info is the place of the first zero pivot.
  interface sktrf
    subroutine ssktrf(uplo, mode, n, a, lda, ipiv, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_float), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: work(*)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine dsktrf(uplo, mode, n, a, lda, ipiv, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_double), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: work(*)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine csktrf(uplo, mode, n, a, lda, ipiv, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_float_complex), intent(inout) :: a(lda, *)
      complex(c_float_complex), intent(out) :: work(*)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine zsktrf(uplo, mode, n, a, lda, ipiv, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_double_complex), intent(inout) :: a(lda, *)
      complex(c_double_complex), intent(out) :: work(*)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
  end interface

  ! The same routine.
  interface sktf2
    subroutine ssktf2(uplo, mode, n, a, lda, ipiv, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      real(c_float), intent(inout) :: a(lda, *)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine dsktf2(uplo, mode, n, a, lda, ipiv, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      real(c_double), intent(inout) :: a(lda, *)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine csktf2(uplo, mode, n, a, lda, ipiv, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      complex(c_float_complex), intent(inout) :: a(lda, *)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
    subroutine zsktf2(uplo, mode, n, a, lda, ipiv, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      complex(c_double_complex), intent(inout) :: a(lda, *)
      integer(c_int), intent(out) :: ipiv(*), info
    end subroutine
  end interface

  ! A = Q T Q' in place, with Q as LAPACK's reflectors. e gets the n - 1 entries of T.
  interface sktrd
    subroutine ssktrd(uplo, mode, n, a, lda, e, tau, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_float), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: e(*)
      real(c_float), intent(out) :: tau(*), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine dsktrd(uplo, mode, n, a, lda, e, tau, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      real(c_double), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: e(*)
      real(c_double), intent(out) :: tau(*), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine csktrd(uplo, mode, n, a, lda, e, tau, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_float_complex), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: e(*)
      complex(c_float_complex), intent(out) :: tau(*), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine zsktrd(uplo, mode, n, a, lda, e, tau, work, lwork, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda, lwork
      complex(c_double_complex), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: e(*)
      complex(c_double_complex), intent(out) :: tau(*), work(*)
      integer(c_int), intent(out) :: info
    end subroutine
  end interface

  ! The same routine.
  interface sktd2
    subroutine ssktd2(uplo, mode, n, a, lda, e, tau, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      real(c_float), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: e(*)
      real(c_float), intent(out) :: tau(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine dsktd2(uplo, mode, n, a, lda, e, tau, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      real(c_double), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: e(*)
      real(c_double), intent(out) :: tau(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine csktd2(uplo, mode, n, a, lda, e, tau, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      complex(c_float_complex), intent(inout) :: a(lda, *)
      real(c_float), intent(out) :: e(*)
      complex(c_float_complex), intent(out) :: tau(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine zsktd2(uplo, mode, n, a, lda, e, tau, info)
      import
      character, intent(in) :: uplo, mode
      integer(c_int), intent(in) :: n, lda
      complex(c_double_complex), intent(inout) :: a(lda, *)
      real(c_double), intent(out) :: e(*)
      complex(c_double_complex), intent(out) :: tau(*)
      integer(c_int), intent(out) :: info
    end subroutine
  end interface

  ! A = Q T Q' for a band. T is left beside its diagonal, and in e.
  interface skbtrd
    subroutine sskbtrd(vect, uplo, mode, n, kd, ab, ldab, e, q, ldq, work, info)
      import
      character, intent(in) :: vect, uplo, mode
      integer(c_int), intent(in) :: n, kd, ldab, ldq
      real(c_float), intent(inout) :: ab(ldab, *), q(ldq, *)
      real(c_float), intent(out) :: e(*)
      real(c_float), intent(out) :: work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine dskbtrd(vect, uplo, mode, n, kd, ab, ldab, e, q, ldq, work, info)
      import
      character, intent(in) :: vect, uplo, mode
      integer(c_int), intent(in) :: n, kd, ldab, ldq
      real(c_double), intent(inout) :: ab(ldab, *), q(ldq, *)
      real(c_double), intent(out) :: e(*)
      real(c_double), intent(out) :: work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine cskbtrd(vect, uplo, mode, n, kd, ab, ldab, e, detq, q, ldq, work, rwork, info)
      import
      character, intent(in) :: vect, uplo, mode
      integer(c_int), intent(in) :: n, kd, ldab, ldq
      complex(c_float_complex), intent(inout) :: ab(ldab, *), q(ldq, *)
      real(c_float), intent(out) :: e(*), rwork(*)
      complex(c_float_complex), intent(out) :: detq, work(*)
      integer(c_int), intent(out) :: info
    end subroutine
    subroutine zskbtrd(vect, uplo, mode, n, kd, ab, ldab, e, detq, q, ldq, work, rwork, info)
      import
      character, intent(in) :: vect, uplo, mode
      integer(c_int), intent(in) :: n, kd, ldab, ldq
      complex(c_double_complex), intent(inout) :: ab(ldab, *), q(ldq, *)
      real(c_double), intent(out) :: e(*), rwork(*)
      complex(c_double_complex), intent(out) :: detq, work(*)
      integer(c_int), intent(out) :: info
    end subroutine
  end interface

end module

! For gfortran 8 or later, whose array descriptors the library reads. A letter that is absent is the first of
! its choices, but vect is 'V' if there is a q. Without info, a negative code stops the program.
module f95_pfapack
  use, intrinsic :: iso_c_binding, only: c_int, c_float, c_double, c_float_complex, c_double_complex
  implicit none
  private :: c_int, c_float, c_double, c_float_complex, c_double_complex

  ! The Pfaffian. The triangle is overwritten.
  interface skpfa
    subroutine sskpfa_f95(a, pfaff, uplo, mthd, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      real(c_float), intent(out) :: pfaff
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dskpfa_f95(a, pfaff, uplo, mthd, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      real(c_double), intent(out) :: pfaff
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine cskpfa_f95(a, pfaff, uplo, mthd, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      complex(c_float_complex), intent(out) :: pfaff
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zskpfa_f95(a, pfaff, uplo, mthd, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      complex(c_double_complex), intent(out) :: pfaff
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! The same as pfaff(1)*10**pfaff(2).
  interface skpf10
    subroutine sskpf10_f95(a, pfaff, uplo, mthd, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      real(c_float), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dskpf10_f95(a, pfaff, uplo, mthd, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      real(c_double), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine cskpf10_f95(a, pfaff, uplo, mthd, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      complex(c_float_complex), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zskpf10_f95(a, pfaff, uplo, mthd, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      complex(c_double_complex), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo, mthd
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! The Pfaffian of a band.
  interface skbpfa
    subroutine sskbpfa_f95(ab, pfaff, uplo, info)
      import
      real(c_float), intent(inout) :: ab(:, :)
      real(c_float), intent(out) :: pfaff
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dskbpfa_f95(ab, pfaff, uplo, info)
      import
      real(c_double), intent(inout) :: ab(:, :)
      real(c_double), intent(out) :: pfaff
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine cskbpfa_f95(ab, pfaff, uplo, info)
      import
      complex(c_float_complex), intent(inout) :: ab(:, :)
      complex(c_float_complex), intent(out) :: pfaff
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zskbpfa_f95(ab, pfaff, uplo, info)
      import
      complex(c_double_complex), intent(inout) :: ab(:, :)
      complex(c_double_complex), intent(out) :: pfaff
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! The same as pfaff(1)*10**pfaff(2).
  interface skbpf10
    subroutine sskbpf10_f95(ab, pfaff, uplo, info)
      import
      real(c_float), intent(inout) :: ab(:, :)
      real(c_float), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dskbpf10_f95(ab, pfaff, uplo, info)
      import
      real(c_double), intent(inout) :: ab(:, :)
      real(c_double), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine cskbpf10_f95(ab, pfaff, uplo, info)
      import
      complex(c_float_complex), intent(inout) :: ab(:, :)
      complex(c_float_complex), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zskbpf10_f95(ab, pfaff, uplo, info)
      import
      complex(c_double_complex), intent(inout) :: ab(:, :)
      complex(c_double_complex), intent(out) :: pfaff(2)
      character, intent(in), optional :: uplo
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! P A P' = L T L' in place. A positive info is the place of the first zero pivot.
  interface sktrf
    subroutine ssktrf_f95(a, ipiv, uplo, mode, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dsktrf_f95(a, ipiv, uplo, mode, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine csktrf_f95(a, ipiv, uplo, mode, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zsktrf_f95(a, ipiv, uplo, mode, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! The same routine.
  interface sktf2
    subroutine ssktf2_f95(a, ipiv, uplo, mode, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dsktf2_f95(a, ipiv, uplo, mode, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine csktf2_f95(a, ipiv, uplo, mode, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zsktf2_f95(a, ipiv, uplo, mode, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      integer(c_int), intent(out) :: ipiv(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! A = Q T Q' in place, with Q as LAPACK's reflectors.
  interface sktrd
    subroutine ssktrd_f95(a, tau, uplo, mode, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      real(c_float), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dsktrd_f95(a, tau, uplo, mode, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      real(c_double), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine csktrd_f95(a, tau, uplo, mode, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      complex(c_float_complex), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zsktrd_f95(a, tau, uplo, mode, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      complex(c_double_complex), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! The same routine.
  interface sktd2
    subroutine ssktd2_f95(a, tau, uplo, mode, info)
      import
      real(c_float), intent(inout) :: a(:, :)
      real(c_float), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dsktd2_f95(a, tau, uplo, mode, info)
      import
      real(c_double), intent(inout) :: a(:, :)
      real(c_double), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine csktd2_f95(a, tau, uplo, mode, info)
      import
      complex(c_float_complex), intent(inout) :: a(:, :)
      complex(c_float_complex), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zsktd2_f95(a, tau, uplo, mode, info)
      import
      complex(c_double_complex), intent(inout) :: a(:, :)
      complex(c_double_complex), intent(out) :: tau(:)
      character, intent(in), optional :: uplo, mode
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

  ! A = Q T Q' for a band. T is left beside its diagonal.
  interface skbtrd
    subroutine sskbtrd_f95(ab, uplo, mode, detq, q, vect, info)
      import
      real(c_float), intent(inout) :: ab(:, :)
      character, intent(in), optional :: uplo, mode, vect
      real(c_float), intent(out), optional :: detq
      real(c_float), intent(inout), optional :: q(:, :)
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine dskbtrd_f95(ab, uplo, mode, detq, q, vect, info)
      import
      real(c_double), intent(inout) :: ab(:, :)
      character, intent(in), optional :: uplo, mode, vect
      real(c_double), intent(out), optional :: detq
      real(c_double), intent(inout), optional :: q(:, :)
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine cskbtrd_f95(ab, uplo, mode, detq, q, vect, info)
      import
      complex(c_float_complex), intent(inout) :: ab(:, :)
      character, intent(in), optional :: uplo, mode, vect
      complex(c_float_complex), intent(out), optional :: detq
      complex(c_float_complex), intent(inout), optional :: q(:, :)
      integer(c_int), intent(out), optional :: info
    end subroutine
    subroutine zskbtrd_f95(ab, uplo, mode, detq, q, vect, info)
      import
      complex(c_double_complex), intent(inout) :: ab(:, :)
      character, intent(in), optional :: uplo, mode, vect
      complex(c_double_complex), intent(out), optional :: detq
      complex(c_double_complex), intent(inout), optional :: q(:, :)
      integer(c_int), intent(out), optional :: info
    end subroutine
  end interface

end module
