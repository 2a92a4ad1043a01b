! Generated from template.f90.in; do not edit.
!
! libpfaffian for Fortran 2008. Compile this file with your program, and link with -lpfaffian.
! SPDX-License-Identifier: MIT OR Apache-2.0
!
! Each name takes real or complex arrays in single or double precision, and reads their sizes from
! them. Indices count from 1, except in messages, which write [i, j] from 0.
!
! Pass optional arguments by keyword, since later versions may add more:
!
!   exponent   integer(int64). If present, the Pfaffian is value * 2**exponent, at any magnitude.
!   triangle   PFAFFIAN_UPPER or PFAFFIAN_LOWER, to read only that. By default the whole matrix is
!              read, and checked to be skew-symmetric.
!   options    from pfaffian_options_new.
!   status     PFAFFIAN_OK or the kind of failure. Without it, a failure stops the program.
!   message    the cause of a failure; otherwise it is left alone.
!
! Results are intent(inout), because a failure leaves them as they were.
module pfaffian
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  integer, parameter, public :: PFAFFIAN_OK = 0
  integer, parameter, public :: PFAFFIAN_INVALID_ARGUMENT = 1
  integer, parameter, public :: PFAFFIAN_NOT_FINITE = 2
  integer, parameter, public :: PFAFFIAN_NOT_SKEW = 3
  integer, parameter, public :: PFAFFIAN_OUT_OF_RANGE = 4
  integer, parameter, public :: PFAFFIAN_INACCURATE = 5
  integer, parameter, public :: PFAFFIAN_SINGULAR = 6
  integer, parameter, public :: PFAFFIAN_UNSUPPORTED = 7
  integer, parameter, public :: PFAFFIAN_TOO_LARGE = 8
  integer, parameter, public :: PFAFFIAN_INTERNAL_ERROR = 9
  integer, parameter, public :: PFAFFIAN_ROW_MAJOR = 101
  integer, parameter, public :: PFAFFIAN_COLUMN_MAJOR = 102
  integer, parameter, public :: PFAFFIAN_UPPER = 121
  integer, parameter, public :: PFAFFIAN_LOWER = 122
  integer, parameter, public :: PFAFFIAN_BOTH = 123

  public :: pfaffian_dense, pfaffian_in_place, pfaffian_batch, pfaffian_band, pfaffian_inverse
  public :: pfaffian_adjugate, pfaffian_options_new, pfaffian_options_free
  public :: pfaffian_certified, pfaffian_options_set_nan_for_invalid, pfaffian_options_set_precision
  public :: pfaffian_adjugate_batch, pfaffian_inverse_batch
  public :: pfaffian_sparse, pfaffian_analysis_new, pfaffian_analysis_value, pfaffian_analysis_free
  public :: pfaffian_updater_new, pfaffian_updater_copy, pfaffian_updater_free
  public :: pfaffian_updater_value, pfaffian_updater_propose_row
  public :: pfaffian_updater_propose_rows, pfaffian_updater_propose_low_rank
  public :: pfaffian_updater_proposed_value, pfaffian_updater_accept, pfaffian_updater_matrix
  public :: pfaffian_updater_inverse, pfaffian_updater_refresh

  integer, parameter :: long = c_int64_t
  integer(c_int), parameter :: by_columns = PFAFFIAN_COLUMN_MAJOR

  ! Handles. Assignment copies only the handle, and what is behind it must be freed once.
  type, public :: pfaffian_options
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: pfaffian_analysis
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(long) :: count = 0
  end type

  type, public :: pfaffian_updater_s
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(long) :: n = 0
  end type

  type, public :: pfaffian_updater_d
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(long) :: n = 0
  end type

  type, public :: pfaffian_updater_c
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(long) :: n = 0
  end type

  type, public :: pfaffian_updater_z
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(long) :: n = 0
  end type

  interface pfaffian_dense; module procedure dense_s; end interface
  interface pfaffian_in_place; module procedure in_place_s; end interface
  interface pfaffian_certified; module procedure certified_s; end interface
  interface pfaffian_batch; module procedure batch_s; end interface
  interface pfaffian_adjugate_batch; module procedure adjugate_batch_s; end interface
  interface pfaffian_inverse_batch; module procedure inverse_batch_s; end interface
  interface pfaffian_band; module procedure band_s; end interface
  interface pfaffian_sparse; module procedure sparse_s; end interface
  interface pfaffian_analysis_new; module procedure analysis_new_s; end interface
  interface pfaffian_analysis_value; module procedure analysis_value_s; end interface
  interface pfaffian_inverse; module procedure inverse_s; end interface
  interface pfaffian_adjugate; module procedure adjugate_s; end interface
  interface pfaffian_updater_new; module procedure new_s; end interface
  interface pfaffian_updater_copy; module procedure copy_s; end interface
  interface pfaffian_updater_free; module procedure free_s; end interface
  interface pfaffian_updater_value; module procedure value_s; end interface
  interface pfaffian_updater_propose_row; module procedure propose_row_s; end interface
  interface pfaffian_updater_propose_rows; module procedure propose_rows_s; end interface
  interface pfaffian_updater_propose_low_rank; module procedure propose_low_rank_s; end interface
  interface pfaffian_updater_proposed_value; module procedure proposed_value_s; end interface
  interface pfaffian_updater_accept; module procedure accept_s; end interface
  interface pfaffian_updater_matrix; module procedure matrix_s; end interface
  interface pfaffian_updater_inverse; module procedure current_inverse_s; end interface
  interface pfaffian_updater_refresh; module procedure refresh_s; end interface

  interface pfaffian_dense; module procedure dense_d; end interface
  interface pfaffian_in_place; module procedure in_place_d; end interface
  interface pfaffian_certified; module procedure certified_d; end interface
  interface pfaffian_batch; module procedure batch_d; end interface
  interface pfaffian_adjugate_batch; module procedure adjugate_batch_d; end interface
  interface pfaffian_inverse_batch; module procedure inverse_batch_d; end interface
  interface pfaffian_band; module procedure band_d; end interface
  interface pfaffian_sparse; module procedure sparse_d; end interface
  interface pfaffian_analysis_new; module procedure analysis_new_d; end interface
  interface pfaffian_analysis_value; module procedure analysis_value_d; end interface
  interface pfaffian_inverse; module procedure inverse_d; end interface
  interface pfaffian_adjugate; module procedure adjugate_d; end interface
  interface pfaffian_updater_new; module procedure new_d; end interface
  interface pfaffian_updater_copy; module procedure copy_d; end interface
  interface pfaffian_updater_free; module procedure free_d; end interface
  interface pfaffian_updater_value; module procedure value_d; end interface
  interface pfaffian_updater_propose_row; module procedure propose_row_d; end interface
  interface pfaffian_updater_propose_rows; module procedure propose_rows_d; end interface
  interface pfaffian_updater_propose_low_rank; module procedure propose_low_rank_d; end interface
  interface pfaffian_updater_proposed_value; module procedure proposed_value_d; end interface
  interface pfaffian_updater_accept; module procedure accept_d; end interface
  interface pfaffian_updater_matrix; module procedure matrix_d; end interface
  interface pfaffian_updater_inverse; module procedure current_inverse_d; end interface
  interface pfaffian_updater_refresh; module procedure refresh_d; end interface

  interface pfaffian_dense; module procedure dense_c; end interface
  interface pfaffian_in_place; module procedure in_place_c; end interface
  interface pfaffian_certified; module procedure certified_c; end interface
  interface pfaffian_batch; module procedure batch_c; end interface
  interface pfaffian_adjugate_batch; module procedure adjugate_batch_c; end interface
  interface pfaffian_inverse_batch; module procedure inverse_batch_c; end interface
  interface pfaffian_band; module procedure band_c; end interface
  interface pfaffian_sparse; module procedure sparse_c; end interface
  interface pfaffian_analysis_new; module procedure analysis_new_c; end interface
  interface pfaffian_analysis_value; module procedure analysis_value_c; end interface
  interface pfaffian_inverse; module procedure inverse_c; end interface
  interface pfaffian_adjugate; module procedure adjugate_c; end interface
  interface pfaffian_updater_new; module procedure new_c; end interface
  interface pfaffian_updater_copy; module procedure copy_c; end interface
  interface pfaffian_updater_free; module procedure free_c; end interface
  interface pfaffian_updater_value; module procedure value_c; end interface
  interface pfaffian_updater_propose_row; module procedure propose_row_c; end interface
  interface pfaffian_updater_propose_rows; module procedure propose_rows_c; end interface
  interface pfaffian_updater_propose_low_rank; module procedure propose_low_rank_c; end interface
  interface pfaffian_updater_proposed_value; module procedure proposed_value_c; end interface
  interface pfaffian_updater_accept; module procedure accept_c; end interface
  interface pfaffian_updater_matrix; module procedure matrix_c; end interface
  interface pfaffian_updater_inverse; module procedure current_inverse_c; end interface
  interface pfaffian_updater_refresh; module procedure refresh_c; end interface

  interface pfaffian_dense; module procedure dense_z; end interface
  interface pfaffian_in_place; module procedure in_place_z; end interface
  interface pfaffian_certified; module procedure certified_z; end interface
  interface pfaffian_batch; module procedure batch_z; end interface
  interface pfaffian_adjugate_batch; module procedure adjugate_batch_z; end interface
  interface pfaffian_inverse_batch; module procedure inverse_batch_z; end interface
  interface pfaffian_band; module procedure band_z; end interface
  interface pfaffian_sparse; module procedure sparse_z; end interface
  interface pfaffian_analysis_new; module procedure analysis_new_z; end interface
  interface pfaffian_analysis_value; module procedure analysis_value_z; end interface
  interface pfaffian_inverse; module procedure inverse_z; end interface
  interface pfaffian_adjugate; module procedure adjugate_z; end interface
  interface pfaffian_updater_new; module procedure new_z; end interface
  interface pfaffian_updater_copy; module procedure copy_z; end interface
  interface pfaffian_updater_free; module procedure free_z; end interface
  interface pfaffian_updater_value; module procedure value_z; end interface
  interface pfaffian_updater_propose_row; module procedure propose_row_z; end interface
  interface pfaffian_updater_propose_rows; module procedure propose_rows_z; end interface
  interface pfaffian_updater_propose_low_rank; module procedure propose_low_rank_z; end interface
  interface pfaffian_updater_proposed_value; module procedure proposed_value_z; end interface
  interface pfaffian_updater_accept; module procedure accept_z; end interface
  interface pfaffian_updater_matrix; module procedure matrix_z; end interface
  interface pfaffian_updater_inverse; module procedure current_inverse_z; end interface
  interface pfaffian_updater_refresh; module procedure refresh_z; end interface

  interface
    type(c_ptr) function c_last_error() bind(c, name='pfaffian_last_error')
      import
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
    end function

    integer(c_int) function c_options_new(options) bind(c, name='pfaffian_options_new')
      import
      type(c_ptr), intent(inout) :: options
    end function

    subroutine c_options_free(options) bind(c, name='pfaffian_options_free')
      import
      type(c_ptr), value :: options
    end subroutine

    subroutine c_analysis_free(analysis) bind(c, name='pfaffian_analysis_free')
      import
      type(c_ptr), value :: analysis
    end subroutine

    integer(c_int) function c_algorithm(options, name) bind(c, name='pfaffian_options_set_algorithm')
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_backend(options, name) bind(c, name='pfaffian_options_set_backend')
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int) function c_threads(options, count) bind(c, name='pfaffian_options_set_threads')
      import
      type(c_ptr), value :: options
      integer(c_int), value :: count
    end function

    integer(c_int) function c_skew_tolerance(options, tolerance) &
        bind(c, name='pfaffian_options_set_skew_tolerance')
      import
      type(c_ptr), value :: options
      real(c_double), value :: tolerance
    end function

    integer(c_int) function c_residual_tolerance(options, tolerance) &
        bind(c, name='pfaffian_options_set_residual_tolerance')
      import
      type(c_ptr), value :: options
      real(c_double), value :: tolerance
    end function

    integer(c_int) function c_precision(options, bits) bind(c, name='pfaffian_options_set_precision')
      import
      type(c_ptr), value :: options
      integer(c_int), value :: bits
    end function

    integer(c_int) function c_nan_for_invalid(options, enabled) &
        bind(c, name='pfaffian_options_set_nan_for_invalid')
      import
      type(c_ptr), value :: options
      integer(c_int), value :: enabled
    end function

    integer(c_int) function c_dense_s(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_dense_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_certified_s(layout, triangle, n, a, lda, tolerance, value, exponent, &
        error, options) bind(c, name='pfaffian_certified_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_float), intent(in) :: a(*)
      real(c_double), value :: tolerance
      real(c_float), intent(inout) :: value
      real(c_double), intent(inout) :: error
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_in_place_s(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_in_place_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_float), intent(inout) :: a(*), value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_batch_s(layout, triangle, count, n, a, lda, stride, value, exponent, &
        options) bind(c, name='pfaffian_batch_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_adjugate_batch_s(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_adjugate_batch_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_inverse_batch_s(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_inverse_batch_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_band_s(layout, triangle, n, kd, ab, ldab, value, exponent, options) &
        bind(c, name='pfaffian_band_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, kd, ldab
      real(c_float), intent(in) :: ab(*)
      real(c_float), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_sparse_s(base, triangle, n, starts, rows, a, value, exponent, options) &
        bind(c, name='pfaffian_sparse_s')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_analysis_new_s(base, triangle, n, starts, rows, a, analysis, options) &
        bind(c, name='pfaffian_analysis_new_s')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      real(c_float), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: analysis
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_analysis_value_s(analysis, a, value, exponent) &
        bind(c, name='pfaffian_analysis_value_s')
      import
      type(c_ptr), value :: analysis, exponent
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: value
    end function

    integer(c_int) function c_inverse_s(layout, triangle, n, a, lda, inverse, ldi, options) &
        bind(c, name='pfaffian_inverse_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldi
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: inverse(*)
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_adjugate_s(layout, triangle, n, a, lda, adjugate, ldp, exponent, &
        options) bind(c, name='pfaffian_adjugate_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldp
      real(c_float), intent(in) :: a(*)
      real(c_float), intent(inout) :: adjugate(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_new_s(layout, triangle, n, a, lda, updater, options) &
        bind(c, name='pfaffian_updater_new_s')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_float), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: updater
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_copy_s(updater, copy) bind(c, name='pfaffian_updater_copy_s')
      import
      type(c_ptr), value :: updater
      type(c_ptr), intent(inout) :: copy
    end function

    subroutine c_free_s(updater) bind(c, name='pfaffian_updater_free_s')
      import
      type(c_ptr), value :: updater
    end subroutine

    integer(c_int) function c_value_s(updater, value, exponent) &
        bind(c, name='pfaffian_updater_value_s')
      import
      type(c_ptr), value :: updater, exponent
      real(c_float), intent(inout) :: value
    end function

    integer(c_int) function c_propose_row_s(updater, index, row, ratio) &
        bind(c, name='pfaffian_updater_propose_row_s')
      import
      type(c_ptr), value :: updater
      integer(long), value :: index
      real(c_float), intent(in) :: row(*)
      real(c_float), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_rows_s(updater, layout, k, indices, rows, ldr, ratio) &
        bind(c, name='pfaffian_updater_propose_rows_s')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldr
      integer(long), intent(in) :: indices(*)
      real(c_float), intent(in) :: rows(*)
      real(c_float), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_low_rank_s(updater, layout, k, u, ldu, v, ldv, ratio) &
        bind(c, name='pfaffian_updater_propose_low_rank_s')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldu, ldv
      real(c_float), intent(in) :: u(*), v(*)
      real(c_float), intent(inout) :: ratio
    end function

    integer(c_int) function c_proposed_value_s(updater, value, exponent) &
        bind(c, name='pfaffian_updater_proposed_value_s')
      import
      type(c_ptr), value :: updater, exponent
      real(c_float), intent(inout) :: value
    end function

    integer(c_int) function c_accept_s(updater) bind(c, name='pfaffian_updater_accept_s')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_matrix_s(updater, layout, a, lda) &
        bind(c, name='pfaffian_updater_matrix_s')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      real(c_float), intent(inout) :: a(*)
      integer(long), value :: lda
    end function

    integer(c_int) function c_current_inverse_s(updater, layout, inverse, ldi) &
        bind(c, name='pfaffian_updater_inverse_s')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      real(c_float), intent(inout) :: inverse(*)
      integer(long), value :: ldi
    end function

    integer(c_int) function c_refresh_s(updater) bind(c, name='pfaffian_updater_refresh_s')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_dense_d(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_dense_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_certified_d(layout, triangle, n, a, lda, tolerance, value, exponent, &
        error, options) bind(c, name='pfaffian_certified_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_double), intent(in) :: a(*)
      real(c_double), value :: tolerance
      real(c_double), intent(inout) :: value
      real(c_double), intent(inout) :: error
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_in_place_d(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_in_place_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_double), intent(inout) :: a(*), value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_batch_d(layout, triangle, count, n, a, lda, stride, value, exponent, &
        options) bind(c, name='pfaffian_batch_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_adjugate_batch_d(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_adjugate_batch_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_inverse_batch_d(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_inverse_batch_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_band_d(layout, triangle, n, kd, ab, ldab, value, exponent, options) &
        bind(c, name='pfaffian_band_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, kd, ldab
      real(c_double), intent(in) :: ab(*)
      real(c_double), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_sparse_d(base, triangle, n, starts, rows, a, value, exponent, options) &
        bind(c, name='pfaffian_sparse_d')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_analysis_new_d(base, triangle, n, starts, rows, a, analysis, options) &
        bind(c, name='pfaffian_analysis_new_d')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      real(c_double), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: analysis
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_analysis_value_d(analysis, a, value, exponent) &
        bind(c, name='pfaffian_analysis_value_d')
      import
      type(c_ptr), value :: analysis, exponent
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: value
    end function

    integer(c_int) function c_inverse_d(layout, triangle, n, a, lda, inverse, ldi, options) &
        bind(c, name='pfaffian_inverse_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldi
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: inverse(*)
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_adjugate_d(layout, triangle, n, a, lda, adjugate, ldp, exponent, &
        options) bind(c, name='pfaffian_adjugate_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldp
      real(c_double), intent(in) :: a(*)
      real(c_double), intent(inout) :: adjugate(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_new_d(layout, triangle, n, a, lda, updater, options) &
        bind(c, name='pfaffian_updater_new_d')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      real(c_double), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: updater
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_copy_d(updater, copy) bind(c, name='pfaffian_updater_copy_d')
      import
      type(c_ptr), value :: updater
      type(c_ptr), intent(inout) :: copy
    end function

    subroutine c_free_d(updater) bind(c, name='pfaffian_updater_free_d')
      import
      type(c_ptr), value :: updater
    end subroutine

    integer(c_int) function c_value_d(updater, value, exponent) &
        bind(c, name='pfaffian_updater_value_d')
      import
      type(c_ptr), value :: updater, exponent
      real(c_double), intent(inout) :: value
    end function

    integer(c_int) function c_propose_row_d(updater, index, row, ratio) &
        bind(c, name='pfaffian_updater_propose_row_d')
      import
      type(c_ptr), value :: updater
      integer(long), value :: index
      real(c_double), intent(in) :: row(*)
      real(c_double), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_rows_d(updater, layout, k, indices, rows, ldr, ratio) &
        bind(c, name='pfaffian_updater_propose_rows_d')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldr
      integer(long), intent(in) :: indices(*)
      real(c_double), intent(in) :: rows(*)
      real(c_double), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_low_rank_d(updater, layout, k, u, ldu, v, ldv, ratio) &
        bind(c, name='pfaffian_updater_propose_low_rank_d')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldu, ldv
      real(c_double), intent(in) :: u(*), v(*)
      real(c_double), intent(inout) :: ratio
    end function

    integer(c_int) function c_proposed_value_d(updater, value, exponent) &
        bind(c, name='pfaffian_updater_proposed_value_d')
      import
      type(c_ptr), value :: updater, exponent
      real(c_double), intent(inout) :: value
    end function

    integer(c_int) function c_accept_d(updater) bind(c, name='pfaffian_updater_accept_d')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_matrix_d(updater, layout, a, lda) &
        bind(c, name='pfaffian_updater_matrix_d')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      real(c_double), intent(inout) :: a(*)
      integer(long), value :: lda
    end function

    integer(c_int) function c_current_inverse_d(updater, layout, inverse, ldi) &
        bind(c, name='pfaffian_updater_inverse_d')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      real(c_double), intent(inout) :: inverse(*)
      integer(long), value :: ldi
    end function

    integer(c_int) function c_refresh_d(updater) bind(c, name='pfaffian_updater_refresh_d')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_dense_c(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_dense_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_certified_c(layout, triangle, n, a, lda, tolerance, value, exponent, &
        error, options) bind(c, name='pfaffian_certified_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_float_complex), intent(in) :: a(*)
      real(c_double), value :: tolerance
      complex(c_float_complex), intent(inout) :: value
      real(c_double), intent(inout) :: error
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_in_place_c(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_in_place_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_float_complex), intent(inout) :: a(*), value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_batch_c(layout, triangle, count, n, a, lda, stride, value, exponent, &
        options) bind(c, name='pfaffian_batch_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_adjugate_batch_c(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_adjugate_batch_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_inverse_batch_c(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_inverse_batch_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_band_c(layout, triangle, n, kd, ab, ldab, value, exponent, options) &
        bind(c, name='pfaffian_band_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, kd, ldab
      complex(c_float_complex), intent(in) :: ab(*)
      complex(c_float_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_sparse_c(base, triangle, n, starts, rows, a, value, exponent, options) &
        bind(c, name='pfaffian_sparse_c')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_analysis_new_c(base, triangle, n, starts, rows, a, analysis, options) &
        bind(c, name='pfaffian_analysis_new_c')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      complex(c_float_complex), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: analysis
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_analysis_value_c(analysis, a, value, exponent) &
        bind(c, name='pfaffian_analysis_value_c')
      import
      type(c_ptr), value :: analysis, exponent
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: value
    end function

    integer(c_int) function c_inverse_c(layout, triangle, n, a, lda, inverse, ldi, options) &
        bind(c, name='pfaffian_inverse_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldi
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: inverse(*)
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_adjugate_c(layout, triangle, n, a, lda, adjugate, ldp, exponent, &
        options) bind(c, name='pfaffian_adjugate_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldp
      complex(c_float_complex), intent(in) :: a(*)
      complex(c_float_complex), intent(inout) :: adjugate(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_new_c(layout, triangle, n, a, lda, updater, options) &
        bind(c, name='pfaffian_updater_new_c')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_float_complex), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: updater
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_copy_c(updater, copy) bind(c, name='pfaffian_updater_copy_c')
      import
      type(c_ptr), value :: updater
      type(c_ptr), intent(inout) :: copy
    end function

    subroutine c_free_c(updater) bind(c, name='pfaffian_updater_free_c')
      import
      type(c_ptr), value :: updater
    end subroutine

    integer(c_int) function c_value_c(updater, value, exponent) &
        bind(c, name='pfaffian_updater_value_c')
      import
      type(c_ptr), value :: updater, exponent
      complex(c_float_complex), intent(inout) :: value
    end function

    integer(c_int) function c_propose_row_c(updater, index, row, ratio) &
        bind(c, name='pfaffian_updater_propose_row_c')
      import
      type(c_ptr), value :: updater
      integer(long), value :: index
      complex(c_float_complex), intent(in) :: row(*)
      complex(c_float_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_rows_c(updater, layout, k, indices, rows, ldr, ratio) &
        bind(c, name='pfaffian_updater_propose_rows_c')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldr
      integer(long), intent(in) :: indices(*)
      complex(c_float_complex), intent(in) :: rows(*)
      complex(c_float_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_low_rank_c(updater, layout, k, u, ldu, v, ldv, ratio) &
        bind(c, name='pfaffian_updater_propose_low_rank_c')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldu, ldv
      complex(c_float_complex), intent(in) :: u(*), v(*)
      complex(c_float_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_proposed_value_c(updater, value, exponent) &
        bind(c, name='pfaffian_updater_proposed_value_c')
      import
      type(c_ptr), value :: updater, exponent
      complex(c_float_complex), intent(inout) :: value
    end function

    integer(c_int) function c_accept_c(updater) bind(c, name='pfaffian_updater_accept_c')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_matrix_c(updater, layout, a, lda) &
        bind(c, name='pfaffian_updater_matrix_c')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      complex(c_float_complex), intent(inout) :: a(*)
      integer(long), value :: lda
    end function

    integer(c_int) function c_current_inverse_c(updater, layout, inverse, ldi) &
        bind(c, name='pfaffian_updater_inverse_c')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      complex(c_float_complex), intent(inout) :: inverse(*)
      integer(long), value :: ldi
    end function

    integer(c_int) function c_refresh_c(updater) bind(c, name='pfaffian_updater_refresh_c')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_dense_z(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_dense_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_certified_z(layout, triangle, n, a, lda, tolerance, value, exponent, &
        error, options) bind(c, name='pfaffian_certified_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_double_complex), intent(in) :: a(*)
      real(c_double), value :: tolerance
      complex(c_double_complex), intent(inout) :: value
      real(c_double), intent(inout) :: error
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_in_place_z(layout, triangle, n, a, lda, value, exponent, options) &
        bind(c, name='pfaffian_in_place_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_double_complex), intent(inout) :: a(*), value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_batch_z(layout, triangle, count, n, a, lda, stride, value, exponent, &
        options) bind(c, name='pfaffian_batch_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_adjugate_batch_z(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_adjugate_batch_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_inverse_batch_z(layout, triangle, count, n, a, lda, stride, matrices, &
        ldp, stride_p, value, exponent, options) bind(c, name='pfaffian_inverse_batch_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: count, n, lda, stride, ldp, stride_p
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: matrices(*), value(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_band_z(layout, triangle, n, kd, ab, ldab, value, exponent, options) &
        bind(c, name='pfaffian_band_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, kd, ldab
      complex(c_double_complex), intent(in) :: ab(*)
      complex(c_double_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_sparse_z(base, triangle, n, starts, rows, a, value, exponent, options) &
        bind(c, name='pfaffian_sparse_z')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: value
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_analysis_new_z(base, triangle, n, starts, rows, a, analysis, options) &
        bind(c, name='pfaffian_analysis_new_z')
      import
      integer(c_int), value :: base, triangle
      integer(long), value :: n
      integer(long), intent(in) :: starts(*), rows(*)
      complex(c_double_complex), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: analysis
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_analysis_value_z(analysis, a, value, exponent) &
        bind(c, name='pfaffian_analysis_value_z')
      import
      type(c_ptr), value :: analysis, exponent
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: value
    end function

    integer(c_int) function c_inverse_z(layout, triangle, n, a, lda, inverse, ldi, options) &
        bind(c, name='pfaffian_inverse_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldi
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: inverse(*)
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_adjugate_z(layout, triangle, n, a, lda, adjugate, ldp, exponent, &
        options) bind(c, name='pfaffian_adjugate_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda, ldp
      complex(c_double_complex), intent(in) :: a(*)
      complex(c_double_complex), intent(inout) :: adjugate(*)
      type(c_ptr), value :: exponent, options
    end function

    integer(c_int) function c_new_z(layout, triangle, n, a, lda, updater, options) &
        bind(c, name='pfaffian_updater_new_z')
      import
      integer(c_int), value :: layout, triangle
      integer(long), value :: n, lda
      complex(c_double_complex), intent(in) :: a(*)
      type(c_ptr), intent(inout) :: updater
      type(c_ptr), value :: options
    end function

    integer(c_int) function c_copy_z(updater, copy) bind(c, name='pfaffian_updater_copy_z')
      import
      type(c_ptr), value :: updater
      type(c_ptr), intent(inout) :: copy
    end function

    subroutine c_free_z(updater) bind(c, name='pfaffian_updater_free_z')
      import
      type(c_ptr), value :: updater
    end subroutine

    integer(c_int) function c_value_z(updater, value, exponent) &
        bind(c, name='pfaffian_updater_value_z')
      import
      type(c_ptr), value :: updater, exponent
      complex(c_double_complex), intent(inout) :: value
    end function

    integer(c_int) function c_propose_row_z(updater, index, row, ratio) &
        bind(c, name='pfaffian_updater_propose_row_z')
      import
      type(c_ptr), value :: updater
      integer(long), value :: index
      complex(c_double_complex), intent(in) :: row(*)
      complex(c_double_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_rows_z(updater, layout, k, indices, rows, ldr, ratio) &
        bind(c, name='pfaffian_updater_propose_rows_z')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldr
      integer(long), intent(in) :: indices(*)
      complex(c_double_complex), intent(in) :: rows(*)
      complex(c_double_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_propose_low_rank_z(updater, layout, k, u, ldu, v, ldv, ratio) &
        bind(c, name='pfaffian_updater_propose_low_rank_z')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      integer(long), value :: k, ldu, ldv
      complex(c_double_complex), intent(in) :: u(*), v(*)
      complex(c_double_complex), intent(inout) :: ratio
    end function

    integer(c_int) function c_proposed_value_z(updater, value, exponent) &
        bind(c, name='pfaffian_updater_proposed_value_z')
      import
      type(c_ptr), value :: updater, exponent
      complex(c_double_complex), intent(inout) :: value
    end function

    integer(c_int) function c_accept_z(updater) bind(c, name='pfaffian_updater_accept_z')
      import
      type(c_ptr), value :: updater
    end function

    integer(c_int) function c_matrix_z(updater, layout, a, lda) &
        bind(c, name='pfaffian_updater_matrix_z')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      complex(c_double_complex), intent(inout) :: a(*)
      integer(long), value :: lda
    end function

    integer(c_int) function c_current_inverse_z(updater, layout, inverse, ldi) &
        bind(c, name='pfaffian_updater_inverse_z')
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: layout
      complex(c_double_complex), intent(inout) :: inverse(*)
      integer(long), value :: ldi
    end function

    integer(c_int) function c_refresh_z(updater) bind(c, name='pfaffian_updater_refresh_z')
      import
      type(c_ptr), value :: updater
    end function
  end interface

contains

  ! algorithm: 'auto', 'parlett-reid', 'householder', 'faddeev-leverrier' or 'preparata-sarwate'.
  ! backend: 'auto', 'blocked', 'faer', 'naive' or 'openblas'. threads: 0 means one for each core.
  ! What `options` held before is freed.
  subroutine pfaffian_options_new(options, algorithm, backend, threads, skew_tolerance, &
      residual_tolerance, status, message)
    type(pfaffian_options), intent(inout) :: options
    character(*), intent(in), optional :: algorithm, backend
    integer, intent(in), optional :: threads
    real(c_double), intent(in), optional :: skew_tolerance, residual_tolerance
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(c_ptr) :: new
    integer(c_int) :: code
    new = c_null_ptr
    code = c_options_new(new)
    if (code == 0 .and. present(algorithm)) code = c_algorithm(new, trim(algorithm)//c_null_char)
    if (code == 0 .and. present(backend)) code = c_backend(new, trim(backend)//c_null_char)
    if (code == 0 .and. present(threads)) code = c_threads(new, int(threads, c_int))
    if (code == 0 .and. present(skew_tolerance)) code = c_skew_tolerance(new, skew_tolerance)
    if (code == 0 .and. present(residual_tolerance)) code = c_residual_tolerance(new, residual_tolerance)
    if (code == 0) then
      call pfaffian_options_free(options)
      options%handle = new
    else
      call c_options_free(new)
    end if
    call finish(code, status, message)
  end subroutine

  ! Computes Pfaffians in floats of so many bits, from 53 to 16384, in one run with no check.
  subroutine pfaffian_options_set_precision(options, bits, status, message)
    type(pfaffian_options), intent(inout) :: options
    integer, intent(in) :: bits
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(c_int) :: code
    code = 0
    if (.not. c_associated(options%handle)) code = c_options_new(options%handle)
    if (code == 0) code = c_precision(options%handle, int(bits, c_int))
    call finish(code, status, message)
  end subroutine

  ! If enabled, a batch gives NaN for an invalid member, which otherwise fails the whole call.
  subroutine pfaffian_options_set_nan_for_invalid(options, enabled, status, message)
    type(pfaffian_options), intent(inout) :: options
    logical, intent(in) :: enabled
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(c_int) :: code
    code = 0
    if (.not. c_associated(options%handle)) code = c_options_new(options%handle)
    if (code == 0) code = c_nan_for_invalid(options%handle, merge(1_c_int, 0_c_int, enabled))
    call finish(code, status, message)
  end subroutine

  subroutine pfaffian_options_free(options)
    type(pfaffian_options), intent(inout) :: options
    call c_options_free(options%handle)
    options%handle = c_null_ptr
  end subroutine

  subroutine pfaffian_analysis_free(analysis)
    type(pfaffian_analysis), intent(inout) :: analysis
    call c_analysis_free(analysis%handle)
    analysis = pfaffian_analysis()
  end subroutine

  ! The Pfaffian of a(n, n), which is not changed.
  subroutine dense_s(a, value, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :)
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_dense_s(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! The same, but it overwrites the triangle that it reads, by default the upper one.
  subroutine in_place_s(a, value, exponent, triangle, options, status, message)
    real(c_float), intent(inout), contiguous :: a(:, :)
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_in_place_s(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k).
  subroutine batch_s(a, value, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :, :)
    real(c_float), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = c_batch_s(by_columns, named(triangle), count, n, a, n, n*n, value, wanted, chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k), and adjugate(:, :, k) its Pfaff-adjugate, which exponent
  ! does not scale.
  subroutine adjugate_batch_s(a, adjugate, value, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :, :)
    real(c_float), intent(inout), contiguous :: adjugate(:, :, :)
    real(c_float), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_s(c_adjugate_batch_s, 'adjugate', a, adjugate, value, exponent, triangle, options, &
      status, message)
  end subroutine

  ! The same with the inverses.
  subroutine inverse_batch_s(a, inverse, value, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :, :)
    real(c_float), intent(inout), contiguous :: inverse(:, :, :)
    real(c_float), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_s(c_inverse_batch_s, 'inverse', a, inverse, value, exponent, triangle, options, &
      status, message)
  end subroutine

  subroutine gradients_s(routine, name, a, matrices, value, exponent, triangle, options, status, message)
    procedure(c_adjugate_batch_s) :: routine
    character(*), intent(in) :: name
    real(c_float), intent(in), contiguous :: a(:, :, :)
    real(c_float), intent(inout), contiguous :: matrices(:, :, :)
    real(c_float), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits(name, shape(matrices, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = routine(by_columns, named(triangle), count, n, a, n, n*n, matrices, n, n*n, value, wanted, &
      chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! The Pfaffian of a band matrix in LAPACK's storage ab(kd + 1, n): entry (i, j) of the upper
  ! triangle is ab(kd + 1 + i - j, j), and of the lower ab(1 + i - j, j).
  subroutine band_s(ab, triangle, value, exponent, options, status, message)
    real(c_float), intent(in), contiguous :: ab(:, :)
    integer, intent(in) :: triangle
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_band_s(by_columns, named(triangle), size(ab, 2, long), size(ab, 1, long) - 1, ab, &
      size(ab, 1, long), value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! The Pfaffian of a matrix in compressed columns: for k from starts(j) to starts(j + 1) - 1, entry
  ! (rows(k), j) is a(k). Rows may come in any order, and entries for the same place add up.
  subroutine sparse_s(starts, rows, a, value, exponent, triangle, options, status, message)
    integer, intent(in) :: starts(:), rows(:)
    real(c_float), intent(in), contiguous :: a(:)
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (columns_misfit(starts, rows, size(a, 1, long), status, message)) return
    call finish(c_sparse_s(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! Orders such a matrix once, for the Pfaffians of many with its pattern, zeros included. Give typical
  ! entries; others cost only time. What `analysis` held before is freed.
  subroutine analysis_new_s(analysis, starts, rows, a, triangle, options, status, message)
    type(pfaffian_analysis), intent(inout) :: analysis
    integer, intent(in) :: starts(:), rows(:)
    real(c_float), intent(in), contiguous :: a(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_analysis) :: new
    new%count = size(a, 1, long)
    if (columns_misfit(starts, rows, new%count, status, message)) return
    call finish(c_analysis_new_s(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, new%handle, chosen(options)), status, message)
    if (.not. c_associated(new%handle)) return
    call pfaffian_analysis_free(analysis)
    analysis = new
  end subroutine

  ! The Pfaffian of the matrix that has the entries a in place of those that were analysed.
  subroutine analysis_value_s(analysis, a, value, exponent, status, message)
    type(pfaffian_analysis), intent(in) :: analysis
    real(c_float), intent(in), contiguous :: a(:)
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (c_associated(analysis%handle)) then
      if (misfits('a', shape(a, long), [analysis%count], status, message)) return
    end if
    call finish(c_analysis_value_s(analysis%handle, a, value, address(exponent)), status, message)
  end subroutine

  ! The Pfaffian with a proof: error, which is at most tolerance, bounds abs(pf / result - 1).
  subroutine certified_s(a, tolerance, value, error, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :)
    real(c_double), intent(in) :: tolerance
    real(c_float), intent(inout) :: value
    real(c_double), intent(inout) :: error
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_certified_s(by_columns, named(triangle), n, a, n, tolerance, value, &
      address(exponent), error, chosen(options)), status, message)
  end subroutine

  ! The inverse, with both triangles.
  subroutine inverse_s(a, inverse, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :)
    real(c_float), intent(inout), contiguous :: inverse(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('inverse', shape(inverse, long), [n, n], status, message)) return
    call finish(c_inverse_s(by_columns, named(triangle), n, a, n, inverse, n, chosen(options)), &
      status, message)
  end subroutine

  ! The Pfaff-adjugate, for which matmul(a, adjugate) is the Pfaffian times the identity. A singular
  ! matrix has one too. One exponent holds for all entries.
  subroutine adjugate_s(a, adjugate, exponent, triangle, options, status, message)
    real(c_float), intent(in), contiguous :: a(:, :)
    real(c_float), intent(inout), contiguous :: adjugate(:, :)
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('adjugate', shape(adjugate, long), [n, n], status, message)) return
    call finish(c_adjugate_s(by_columns, named(triangle), n, a, n, adjugate, n, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! Starts an updater on a copy of a, which may be singular. What `updater` held before is freed.
  subroutine new_s(updater, a, triangle, options, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    real(c_float), intent(in), contiguous :: a(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_s) :: new
    new%n = size(a, 1, long)
    if (misfits('a', shape(a, long), [new%n, new%n], status, message)) return
    call finish(c_new_s(by_columns, named(triangle), new%n, a, new%n, new%handle, chosen(options)), &
      status, message)
    if (.not. c_associated(new%handle)) return
    call free_s(updater)
    updater = new
  end subroutine

  ! Makes an independent updater in the same state. What `copy` held before is freed.
  subroutine copy_s(updater, copy, status, message)
    type(pfaffian_updater_s), intent(in) :: updater
    type(pfaffian_updater_s), intent(inout) :: copy
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_s) :: new
    new%n = updater%n
    call finish(c_copy_s(updater%handle, new%handle), status, message)
    if (.not. c_associated(new%handle)) return
    call free_s(copy)
    copy = new
  end subroutine

  subroutine free_s(updater)
    type(pfaffian_updater_s), intent(inout) :: updater
    call c_free_s(updater%handle)
    updater = pfaffian_updater_s()
  end subroutine

  ! The Pfaffian, with every accepted move.
  subroutine value_s(updater, value, exponent, status, message)
    type(pfaffian_updater_s), intent(in) :: updater
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_value_s(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Proposes to replace a(index, :) by row, and a(:, index) by -row. The ratio is the Pfaffian after
  ! the move over that before it.
  subroutine propose_row_s(updater, index, row, ratio, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    integer, intent(in) :: index
    real(c_float), intent(in) :: row(:)
    real(c_float), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_s(updater, 'row', shape(row, long), [updater%n], status, message)) return
    call finish(c_propose_row_s(updater%handle, index - 1_long, row, ratio), status, message)
  end subroutine

  ! Proposes to replace a(indices, :) by rows, and those columns by their negatives.
  subroutine propose_rows_s(updater, indices, rows, ratio, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    integer, intent(in) :: indices(:)
    real(c_float), intent(in) :: rows(:, :)
    real(c_float), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: k
    k = size(indices, 1, long)
    if (misfits_s(updater, 'rows', shape(rows, long), [k, updater%n], status, message)) return
    call finish(c_propose_rows_s(updater%handle, by_columns, k, indices - 1_long, rows, k, ratio), &
      status, message)
  end subroutine

  ! Proposes to add matmul(u, transpose(v)) - matmul(v, transpose(u)), for u(n, k) and v(n, k).
  subroutine propose_low_rank_s(updater, u, v, ratio, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    real(c_float), intent(in) :: u(:, :), v(:, :)
    real(c_float), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n, k
    n = updater%n
    k = size(u, 2, long)
    if (misfits_s(updater, 'u', shape(u, long), [n, k], status, message)) return
    if (misfits_s(updater, 'v', shape(v, long), [n, k], status, message)) return
    call finish(c_propose_low_rank_s(updater%handle, by_columns, k, u, n, v, n, ratio), status, message)
  end subroutine

  ! The Pfaffian that the waiting proposal would give.
  subroutine proposed_value_s(updater, value, exponent, status, message)
    type(pfaffian_updater_s), intent(in) :: updater
    real(c_float), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_proposed_value_s(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Makes the move that was proposed last.
  subroutine accept_s(updater, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_accept_s(updater%handle), status, message)
  end subroutine

  ! Copies out the matrix.
  subroutine matrix_s(updater, a, status, message)
    type(pfaffian_updater_s), intent(in) :: updater
    real(c_float), intent(inout) :: a(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits('a', shape(a, long), [updater%n, updater%n], status, message)) return
    call finish(c_matrix_s(updater%handle, by_columns, a, updater%n), status, message)
  end subroutine

  ! Copies out the inverse, and drops any proposal.
  subroutine current_inverse_s(updater, inverse, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    real(c_float), intent(inout) :: inverse(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_s(updater, 'inverse', shape(inverse, long), [updater%n, updater%n], status, message)) return
    call finish(c_current_inverse_s(updater%handle, by_columns, inverse, updater%n), status, message)
  end subroutine

  ! Factorizes the matrix again, and drops any proposal.
  subroutine refresh_s(updater, status, message)
    type(pfaffian_updater_s), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_refresh_s(updater%handle), status, message)
  end subroutine

  ! As misfits, but a misfit also drops the updater's proposal, as any other failure would.
  logical function misfits_s(updater, name, actual, expected, status, message)
    type(pfaffian_updater_s), intent(in) :: updater
    character(*), intent(in) :: name
    integer(long), intent(in) :: actual(:), expected(:)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    real(c_float) :: nothing(1)
    misfits_s = any(actual /= expected)
    if (.not. misfits_s) return
    nothing = 0
    ! No layout is 0, so this call is refused before it reads anything else.
    if (c_current_inverse_s(updater%handle, 0_c_int, nothing, 0_long) /= 0) then
      misfits_s = misfits(name, actual, expected, status, message)
    end if
  end function

  ! The Pfaffian of a(n, n), which is not changed.
  subroutine dense_d(a, value, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :)
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_dense_d(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! The same, but it overwrites the triangle that it reads, by default the upper one.
  subroutine in_place_d(a, value, exponent, triangle, options, status, message)
    real(c_double), intent(inout), contiguous :: a(:, :)
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_in_place_d(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k).
  subroutine batch_d(a, value, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :, :)
    real(c_double), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = c_batch_d(by_columns, named(triangle), count, n, a, n, n*n, value, wanted, chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k), and adjugate(:, :, k) its Pfaff-adjugate, which exponent
  ! does not scale.
  subroutine adjugate_batch_d(a, adjugate, value, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :, :)
    real(c_double), intent(inout), contiguous :: adjugate(:, :, :)
    real(c_double), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_d(c_adjugate_batch_d, 'adjugate', a, adjugate, value, exponent, triangle, options, &
      status, message)
  end subroutine

  ! The same with the inverses.
  subroutine inverse_batch_d(a, inverse, value, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :, :)
    real(c_double), intent(inout), contiguous :: inverse(:, :, :)
    real(c_double), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_d(c_inverse_batch_d, 'inverse', a, inverse, value, exponent, triangle, options, &
      status, message)
  end subroutine

  subroutine gradients_d(routine, name, a, matrices, value, exponent, triangle, options, status, message)
    procedure(c_adjugate_batch_d) :: routine
    character(*), intent(in) :: name
    real(c_double), intent(in), contiguous :: a(:, :, :)
    real(c_double), intent(inout), contiguous :: matrices(:, :, :)
    real(c_double), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits(name, shape(matrices, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = routine(by_columns, named(triangle), count, n, a, n, n*n, matrices, n, n*n, value, wanted, &
      chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! The Pfaffian of a band matrix in LAPACK's storage ab(kd + 1, n): entry (i, j) of the upper
  ! triangle is ab(kd + 1 + i - j, j), and of the lower ab(1 + i - j, j).
  subroutine band_d(ab, triangle, value, exponent, options, status, message)
    real(c_double), intent(in), contiguous :: ab(:, :)
    integer, intent(in) :: triangle
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_band_d(by_columns, named(triangle), size(ab, 2, long), size(ab, 1, long) - 1, ab, &
      size(ab, 1, long), value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! The Pfaffian of a matrix in compressed columns: for k from starts(j) to starts(j + 1) - 1, entry
  ! (rows(k), j) is a(k). Rows may come in any order, and entries for the same place add up.
  subroutine sparse_d(starts, rows, a, value, exponent, triangle, options, status, message)
    integer, intent(in) :: starts(:), rows(:)
    real(c_double), intent(in), contiguous :: a(:)
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (columns_misfit(starts, rows, size(a, 1, long), status, message)) return
    call finish(c_sparse_d(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! Orders such a matrix once, for the Pfaffians of many with its pattern, zeros included. Give typical
  ! entries; others cost only time. What `analysis` held before is freed.
  subroutine analysis_new_d(analysis, starts, rows, a, triangle, options, status, message)
    type(pfaffian_analysis), intent(inout) :: analysis
    integer, intent(in) :: starts(:), rows(:)
    real(c_double), intent(in), contiguous :: a(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_analysis) :: new
    new%count = size(a, 1, long)
    if (columns_misfit(starts, rows, new%count, status, message)) return
    call finish(c_analysis_new_d(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, new%handle, chosen(options)), status, message)
    if (.not. c_associated(new%handle)) return
    call pfaffian_analysis_free(analysis)
    analysis = new
  end subroutine

  ! The Pfaffian of the matrix that has the entries a in place of those that were analysed.
  subroutine analysis_value_d(analysis, a, value, exponent, status, message)
    type(pfaffian_analysis), intent(in) :: analysis
    real(c_double), intent(in), contiguous :: a(:)
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (c_associated(analysis%handle)) then
      if (misfits('a', shape(a, long), [analysis%count], status, message)) return
    end if
    call finish(c_analysis_value_d(analysis%handle, a, value, address(exponent)), status, message)
  end subroutine

  ! The Pfaffian with a proof: error, which is at most tolerance, bounds abs(pf / result - 1).
  subroutine certified_d(a, tolerance, value, error, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :)
    real(c_double), intent(in) :: tolerance
    real(c_double), intent(inout) :: value
    real(c_double), intent(inout) :: error
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_certified_d(by_columns, named(triangle), n, a, n, tolerance, value, &
      address(exponent), error, chosen(options)), status, message)
  end subroutine

  ! The inverse, with both triangles.
  subroutine inverse_d(a, inverse, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :)
    real(c_double), intent(inout), contiguous :: inverse(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('inverse', shape(inverse, long), [n, n], status, message)) return
    call finish(c_inverse_d(by_columns, named(triangle), n, a, n, inverse, n, chosen(options)), &
      status, message)
  end subroutine

  ! The Pfaff-adjugate, for which matmul(a, adjugate) is the Pfaffian times the identity. A singular
  ! matrix has one too. One exponent holds for all entries.
  subroutine adjugate_d(a, adjugate, exponent, triangle, options, status, message)
    real(c_double), intent(in), contiguous :: a(:, :)
    real(c_double), intent(inout), contiguous :: adjugate(:, :)
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('adjugate', shape(adjugate, long), [n, n], status, message)) return
    call finish(c_adjugate_d(by_columns, named(triangle), n, a, n, adjugate, n, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! Starts an updater on a copy of a, which may be singular. What `updater` held before is freed.
  subroutine new_d(updater, a, triangle, options, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    real(c_double), intent(in), contiguous :: a(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_d) :: new
    new%n = size(a, 1, long)
    if (misfits('a', shape(a, long), [new%n, new%n], status, message)) return
    call finish(c_new_d(by_columns, named(triangle), new%n, a, new%n, new%handle, chosen(options)), &
      status, message)
    if (.not. c_associated(new%handle)) return
    call free_d(updater)
    updater = new
  end subroutine

  ! Makes an independent updater in the same state. What `copy` held before is freed.
  subroutine copy_d(updater, copy, status, message)
    type(pfaffian_updater_d), intent(in) :: updater
    type(pfaffian_updater_d), intent(inout) :: copy
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_d) :: new
    new%n = updater%n
    call finish(c_copy_d(updater%handle, new%handle), status, message)
    if (.not. c_associated(new%handle)) return
    call free_d(copy)
    copy = new
  end subroutine

  subroutine free_d(updater)
    type(pfaffian_updater_d), intent(inout) :: updater
    call c_free_d(updater%handle)
    updater = pfaffian_updater_d()
  end subroutine

  ! The Pfaffian, with every accepted move.
  subroutine value_d(updater, value, exponent, status, message)
    type(pfaffian_updater_d), intent(in) :: updater
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_value_d(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Proposes to replace a(index, :) by row, and a(:, index) by -row. The ratio is the Pfaffian after
  ! the move over that before it.
  subroutine propose_row_d(updater, index, row, ratio, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    integer, intent(in) :: index
    real(c_double), intent(in) :: row(:)
    real(c_double), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_d(updater, 'row', shape(row, long), [updater%n], status, message)) return
    call finish(c_propose_row_d(updater%handle, index - 1_long, row, ratio), status, message)
  end subroutine

  ! Proposes to replace a(indices, :) by rows, and those columns by their negatives.
  subroutine propose_rows_d(updater, indices, rows, ratio, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    integer, intent(in) :: indices(:)
    real(c_double), intent(in) :: rows(:, :)
    real(c_double), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: k
    k = size(indices, 1, long)
    if (misfits_d(updater, 'rows', shape(rows, long), [k, updater%n], status, message)) return
    call finish(c_propose_rows_d(updater%handle, by_columns, k, indices - 1_long, rows, k, ratio), &
      status, message)
  end subroutine

  ! Proposes to add matmul(u, transpose(v)) - matmul(v, transpose(u)), for u(n, k) and v(n, k).
  subroutine propose_low_rank_d(updater, u, v, ratio, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    real(c_double), intent(in) :: u(:, :), v(:, :)
    real(c_double), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n, k
    n = updater%n
    k = size(u, 2, long)
    if (misfits_d(updater, 'u', shape(u, long), [n, k], status, message)) return
    if (misfits_d(updater, 'v', shape(v, long), [n, k], status, message)) return
    call finish(c_propose_low_rank_d(updater%handle, by_columns, k, u, n, v, n, ratio), status, message)
  end subroutine

  ! The Pfaffian that the waiting proposal would give.
  subroutine proposed_value_d(updater, value, exponent, status, message)
    type(pfaffian_updater_d), intent(in) :: updater
    real(c_double), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_proposed_value_d(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Makes the move that was proposed last.
  subroutine accept_d(updater, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_accept_d(updater%handle), status, message)
  end subroutine

  ! Copies out the matrix.
  subroutine matrix_d(updater, a, status, message)
    type(pfaffian_updater_d), intent(in) :: updater
    real(c_double), intent(inout) :: a(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits('a', shape(a, long), [updater%n, updater%n], status, message)) return
    call finish(c_matrix_d(updater%handle, by_columns, a, updater%n), status, message)
  end subroutine

  ! Copies out the inverse, and drops any proposal.
  subroutine current_inverse_d(updater, inverse, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    real(c_double), intent(inout) :: inverse(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_d(updater, 'inverse', shape(inverse, long), [updater%n, updater%n], status, message)) return
    call finish(c_current_inverse_d(updater%handle, by_columns, inverse, updater%n), status, message)
  end subroutine

  ! Factorizes the matrix again, and drops any proposal.
  subroutine refresh_d(updater, status, message)
    type(pfaffian_updater_d), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_refresh_d(updater%handle), status, message)
  end subroutine

  ! As misfits, but a misfit also drops the updater's proposal, as any other failure would.
  logical function misfits_d(updater, name, actual, expected, status, message)
    type(pfaffian_updater_d), intent(in) :: updater
    character(*), intent(in) :: name
    integer(long), intent(in) :: actual(:), expected(:)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    real(c_double) :: nothing(1)
    misfits_d = any(actual /= expected)
    if (.not. misfits_d) return
    nothing = 0
    ! No layout is 0, so this call is refused before it reads anything else.
    if (c_current_inverse_d(updater%handle, 0_c_int, nothing, 0_long) /= 0) then
      misfits_d = misfits(name, actual, expected, status, message)
    end if
  end function

  ! The Pfaffian of a(n, n), which is not changed.
  subroutine dense_c(a, value, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :)
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_dense_c(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! The same, but it overwrites the triangle that it reads, by default the upper one.
  subroutine in_place_c(a, value, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(inout), contiguous :: a(:, :)
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_in_place_c(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k).
  subroutine batch_c(a, value, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_float_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = c_batch_c(by_columns, named(triangle), count, n, a, n, n*n, value, wanted, chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k), and adjugate(:, :, k) its Pfaff-adjugate, which exponent
  ! does not scale.
  subroutine adjugate_batch_c(a, adjugate, value, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_float_complex), intent(inout), contiguous :: adjugate(:, :, :)
    complex(c_float_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_c(c_adjugate_batch_c, 'adjugate', a, adjugate, value, exponent, triangle, options, &
      status, message)
  end subroutine

  ! The same with the inverses.
  subroutine inverse_batch_c(a, inverse, value, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_float_complex), intent(inout), contiguous :: inverse(:, :, :)
    complex(c_float_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_c(c_inverse_batch_c, 'inverse', a, inverse, value, exponent, triangle, options, &
      status, message)
  end subroutine

  subroutine gradients_c(routine, name, a, matrices, value, exponent, triangle, options, status, message)
    procedure(c_adjugate_batch_c) :: routine
    character(*), intent(in) :: name
    complex(c_float_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_float_complex), intent(inout), contiguous :: matrices(:, :, :)
    complex(c_float_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits(name, shape(matrices, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = routine(by_columns, named(triangle), count, n, a, n, n*n, matrices, n, n*n, value, wanted, &
      chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! The Pfaffian of a band matrix in LAPACK's storage ab(kd + 1, n): entry (i, j) of the upper
  ! triangle is ab(kd + 1 + i - j, j), and of the lower ab(1 + i - j, j).
  subroutine band_c(ab, triangle, value, exponent, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: ab(:, :)
    integer, intent(in) :: triangle
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_band_c(by_columns, named(triangle), size(ab, 2, long), size(ab, 1, long) - 1, ab, &
      size(ab, 1, long), value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! The Pfaffian of a matrix in compressed columns: for k from starts(j) to starts(j + 1) - 1, entry
  ! (rows(k), j) is a(k). Rows may come in any order, and entries for the same place add up.
  subroutine sparse_c(starts, rows, a, value, exponent, triangle, options, status, message)
    integer, intent(in) :: starts(:), rows(:)
    complex(c_float_complex), intent(in), contiguous :: a(:)
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (columns_misfit(starts, rows, size(a, 1, long), status, message)) return
    call finish(c_sparse_c(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! Orders such a matrix once, for the Pfaffians of many with its pattern, zeros included. Give typical
  ! entries; others cost only time. What `analysis` held before is freed.
  subroutine analysis_new_c(analysis, starts, rows, a, triangle, options, status, message)
    type(pfaffian_analysis), intent(inout) :: analysis
    integer, intent(in) :: starts(:), rows(:)
    complex(c_float_complex), intent(in), contiguous :: a(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_analysis) :: new
    new%count = size(a, 1, long)
    if (columns_misfit(starts, rows, new%count, status, message)) return
    call finish(c_analysis_new_c(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, new%handle, chosen(options)), status, message)
    if (.not. c_associated(new%handle)) return
    call pfaffian_analysis_free(analysis)
    analysis = new
  end subroutine

  ! The Pfaffian of the matrix that has the entries a in place of those that were analysed.
  subroutine analysis_value_c(analysis, a, value, exponent, status, message)
    type(pfaffian_analysis), intent(in) :: analysis
    complex(c_float_complex), intent(in), contiguous :: a(:)
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (c_associated(analysis%handle)) then
      if (misfits('a', shape(a, long), [analysis%count], status, message)) return
    end if
    call finish(c_analysis_value_c(analysis%handle, a, value, address(exponent)), status, message)
  end subroutine

  ! The Pfaffian with a proof: error, which is at most tolerance, bounds abs(pf / result - 1).
  subroutine certified_c(a, tolerance, value, error, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :)
    real(c_double), intent(in) :: tolerance
    complex(c_float_complex), intent(inout) :: value
    real(c_double), intent(inout) :: error
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_certified_c(by_columns, named(triangle), n, a, n, tolerance, value, &
      address(exponent), error, chosen(options)), status, message)
  end subroutine

  ! The inverse, with both triangles.
  subroutine inverse_c(a, inverse, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :)
    complex(c_float_complex), intent(inout), contiguous :: inverse(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('inverse', shape(inverse, long), [n, n], status, message)) return
    call finish(c_inverse_c(by_columns, named(triangle), n, a, n, inverse, n, chosen(options)), &
      status, message)
  end subroutine

  ! The Pfaff-adjugate, for which matmul(a, adjugate) is the Pfaffian times the identity. A singular
  ! matrix has one too. One exponent holds for all entries.
  subroutine adjugate_c(a, adjugate, exponent, triangle, options, status, message)
    complex(c_float_complex), intent(in), contiguous :: a(:, :)
    complex(c_float_complex), intent(inout), contiguous :: adjugate(:, :)
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('adjugate', shape(adjugate, long), [n, n], status, message)) return
    call finish(c_adjugate_c(by_columns, named(triangle), n, a, n, adjugate, n, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! Starts an updater on a copy of a, which may be singular. What `updater` held before is freed.
  subroutine new_c(updater, a, triangle, options, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    complex(c_float_complex), intent(in), contiguous :: a(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_c) :: new
    new%n = size(a, 1, long)
    if (misfits('a', shape(a, long), [new%n, new%n], status, message)) return
    call finish(c_new_c(by_columns, named(triangle), new%n, a, new%n, new%handle, chosen(options)), &
      status, message)
    if (.not. c_associated(new%handle)) return
    call free_c(updater)
    updater = new
  end subroutine

  ! Makes an independent updater in the same state. What `copy` held before is freed.
  subroutine copy_c(updater, copy, status, message)
    type(pfaffian_updater_c), intent(in) :: updater
    type(pfaffian_updater_c), intent(inout) :: copy
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_c) :: new
    new%n = updater%n
    call finish(c_copy_c(updater%handle, new%handle), status, message)
    if (.not. c_associated(new%handle)) return
    call free_c(copy)
    copy = new
  end subroutine

  subroutine free_c(updater)
    type(pfaffian_updater_c), intent(inout) :: updater
    call c_free_c(updater%handle)
    updater = pfaffian_updater_c()
  end subroutine

  ! The Pfaffian, with every accepted move.
  subroutine value_c(updater, value, exponent, status, message)
    type(pfaffian_updater_c), intent(in) :: updater
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_value_c(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Proposes to replace a(index, :) by row, and a(:, index) by -row. The ratio is the Pfaffian after
  ! the move over that before it.
  subroutine propose_row_c(updater, index, row, ratio, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    integer, intent(in) :: index
    complex(c_float_complex), intent(in) :: row(:)
    complex(c_float_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_c(updater, 'row', shape(row, long), [updater%n], status, message)) return
    call finish(c_propose_row_c(updater%handle, index - 1_long, row, ratio), status, message)
  end subroutine

  ! Proposes to replace a(indices, :) by rows, and those columns by their negatives.
  subroutine propose_rows_c(updater, indices, rows, ratio, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    integer, intent(in) :: indices(:)
    complex(c_float_complex), intent(in) :: rows(:, :)
    complex(c_float_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: k
    k = size(indices, 1, long)
    if (misfits_c(updater, 'rows', shape(rows, long), [k, updater%n], status, message)) return
    call finish(c_propose_rows_c(updater%handle, by_columns, k, indices - 1_long, rows, k, ratio), &
      status, message)
  end subroutine

  ! Proposes to add matmul(u, transpose(v)) - matmul(v, transpose(u)), for u(n, k) and v(n, k).
  subroutine propose_low_rank_c(updater, u, v, ratio, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    complex(c_float_complex), intent(in) :: u(:, :), v(:, :)
    complex(c_float_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n, k
    n = updater%n
    k = size(u, 2, long)
    if (misfits_c(updater, 'u', shape(u, long), [n, k], status, message)) return
    if (misfits_c(updater, 'v', shape(v, long), [n, k], status, message)) return
    call finish(c_propose_low_rank_c(updater%handle, by_columns, k, u, n, v, n, ratio), status, message)
  end subroutine

  ! The Pfaffian that the waiting proposal would give.
  subroutine proposed_value_c(updater, value, exponent, status, message)
    type(pfaffian_updater_c), intent(in) :: updater
    complex(c_float_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_proposed_value_c(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Makes the move that was proposed last.
  subroutine accept_c(updater, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_accept_c(updater%handle), status, message)
  end subroutine

  ! Copies out the matrix.
  subroutine matrix_c(updater, a, status, message)
    type(pfaffian_updater_c), intent(in) :: updater
    complex(c_float_complex), intent(inout) :: a(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits('a', shape(a, long), [updater%n, updater%n], status, message)) return
    call finish(c_matrix_c(updater%handle, by_columns, a, updater%n), status, message)
  end subroutine

  ! Copies out the inverse, and drops any proposal.
  subroutine current_inverse_c(updater, inverse, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    complex(c_float_complex), intent(inout) :: inverse(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_c(updater, 'inverse', shape(inverse, long), [updater%n, updater%n], status, message)) return
    call finish(c_current_inverse_c(updater%handle, by_columns, inverse, updater%n), status, message)
  end subroutine

  ! Factorizes the matrix again, and drops any proposal.
  subroutine refresh_c(updater, status, message)
    type(pfaffian_updater_c), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_refresh_c(updater%handle), status, message)
  end subroutine

  ! As misfits, but a misfit also drops the updater's proposal, as any other failure would.
  logical function misfits_c(updater, name, actual, expected, status, message)
    type(pfaffian_updater_c), intent(in) :: updater
    character(*), intent(in) :: name
    integer(long), intent(in) :: actual(:), expected(:)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    complex(c_float_complex) :: nothing(1)
    misfits_c = any(actual /= expected)
    if (.not. misfits_c) return
    nothing = 0
    ! No layout is 0, so this call is refused before it reads anything else.
    if (c_current_inverse_c(updater%handle, 0_c_int, nothing, 0_long) /= 0) then
      misfits_c = misfits(name, actual, expected, status, message)
    end if
  end function

  ! The Pfaffian of a(n, n), which is not changed.
  subroutine dense_z(a, value, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :)
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_dense_z(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! The same, but it overwrites the triangle that it reads, by default the upper one.
  subroutine in_place_z(a, value, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(inout), contiguous :: a(:, :)
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_in_place_z(by_columns, named(triangle), n, a, n, value, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k).
  subroutine batch_z(a, value, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_double_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = c_batch_z(by_columns, named(triangle), count, n, a, n, n*n, value, wanted, chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! value(k) is the Pfaffian of a(:, :, k), and adjugate(:, :, k) its Pfaff-adjugate, which exponent
  ! does not scale.
  subroutine adjugate_batch_z(a, adjugate, value, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_double_complex), intent(inout), contiguous :: adjugate(:, :, :)
    complex(c_double_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_z(c_adjugate_batch_z, 'adjugate', a, adjugate, value, exponent, triangle, options, &
      status, message)
  end subroutine

  ! The same with the inverses.
  subroutine inverse_batch_z(a, inverse, value, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_double_complex), intent(inout), contiguous :: inverse(:, :, :)
    complex(c_double_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call gradients_z(c_inverse_batch_z, 'inverse', a, inverse, value, exponent, triangle, options, &
      status, message)
  end subroutine

  subroutine gradients_z(routine, name, a, matrices, value, exponent, triangle, options, status, message)
    procedure(c_adjugate_batch_z) :: routine
    character(*), intent(in) :: name
    complex(c_double_complex), intent(in), contiguous :: a(:, :, :)
    complex(c_double_complex), intent(inout), contiguous :: matrices(:, :, :)
    complex(c_double_complex), intent(inout) :: value(:)
    integer(long), intent(inout), optional :: exponent(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long), allocatable, target :: powers(:)
    integer(long) :: n, count
    type(c_ptr) :: wanted
    integer(c_int) :: code
    n = size(a, 1, long)
    count = size(a, 3, long)
    wanted = c_null_ptr
    if (misfits('a', shape(a, long), [n, n, count], status, message)) return
    if (misfits(name, shape(matrices, long), [n, n, count], status, message)) return
    if (misfits('value', shape(value, long), [count], status, message)) return
    allocate (powers(merge(count + 1, 0_long, present(exponent))))
    if (present(exponent)) then
      if (misfits('exponent', shape(exponent, long), [count], status, message)) return
      wanted = c_loc(powers)
    end if
    code = routine(by_columns, named(triangle), count, n, a, n, n*n, matrices, n, n*n, value, wanted, &
      chosen(options))
    if (code == 0 .and. present(exponent)) exponent = powers(:count)
    call finish(code, status, message)
  end subroutine

  ! The Pfaffian of a band matrix in LAPACK's storage ab(kd + 1, n): entry (i, j) of the upper
  ! triangle is ab(kd + 1 + i - j, j), and of the lower ab(1 + i - j, j).
  subroutine band_z(ab, triangle, value, exponent, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: ab(:, :)
    integer, intent(in) :: triangle
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_band_z(by_columns, named(triangle), size(ab, 2, long), size(ab, 1, long) - 1, ab, &
      size(ab, 1, long), value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! The Pfaffian of a matrix in compressed columns: for k from starts(j) to starts(j + 1) - 1, entry
  ! (rows(k), j) is a(k). Rows may come in any order, and entries for the same place add up.
  subroutine sparse_z(starts, rows, a, value, exponent, triangle, options, status, message)
    integer, intent(in) :: starts(:), rows(:)
    complex(c_double_complex), intent(in), contiguous :: a(:)
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (columns_misfit(starts, rows, size(a, 1, long), status, message)) return
    call finish(c_sparse_z(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, value, address(exponent), chosen(options)), status, message)
  end subroutine

  ! Orders such a matrix once, for the Pfaffians of many with its pattern, zeros included. Give typical
  ! entries; others cost only time. What `analysis` held before is freed.
  subroutine analysis_new_z(analysis, starts, rows, a, triangle, options, status, message)
    type(pfaffian_analysis), intent(inout) :: analysis
    integer, intent(in) :: starts(:), rows(:)
    complex(c_double_complex), intent(in), contiguous :: a(:)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_analysis) :: new
    new%count = size(a, 1, long)
    if (columns_misfit(starts, rows, new%count, status, message)) return
    call finish(c_analysis_new_z(1_c_int, named(triangle), size(starts, 1, long) - 1, int(starts, long), &
      int(rows, long), a, new%handle, chosen(options)), status, message)
    if (.not. c_associated(new%handle)) return
    call pfaffian_analysis_free(analysis)
    analysis = new
  end subroutine

  ! The Pfaffian of the matrix that has the entries a in place of those that were analysed.
  subroutine analysis_value_z(analysis, a, value, exponent, status, message)
    type(pfaffian_analysis), intent(in) :: analysis
    complex(c_double_complex), intent(in), contiguous :: a(:)
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (c_associated(analysis%handle)) then
      if (misfits('a', shape(a, long), [analysis%count], status, message)) return
    end if
    call finish(c_analysis_value_z(analysis%handle, a, value, address(exponent)), status, message)
  end subroutine

  ! The Pfaffian with a proof: error, which is at most tolerance, bounds abs(pf / result - 1).
  subroutine certified_z(a, tolerance, value, error, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :)
    real(c_double), intent(in) :: tolerance
    complex(c_double_complex), intent(inout) :: value
    real(c_double), intent(inout) :: error
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    call finish(c_certified_z(by_columns, named(triangle), n, a, n, tolerance, value, &
      address(exponent), error, chosen(options)), status, message)
  end subroutine

  ! The inverse, with both triangles.
  subroutine inverse_z(a, inverse, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :)
    complex(c_double_complex), intent(inout), contiguous :: inverse(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('inverse', shape(inverse, long), [n, n], status, message)) return
    call finish(c_inverse_z(by_columns, named(triangle), n, a, n, inverse, n, chosen(options)), &
      status, message)
  end subroutine

  ! The Pfaff-adjugate, for which matmul(a, adjugate) is the Pfaffian times the identity. A singular
  ! matrix has one too. One exponent holds for all entries.
  subroutine adjugate_z(a, adjugate, exponent, triangle, options, status, message)
    complex(c_double_complex), intent(in), contiguous :: a(:, :)
    complex(c_double_complex), intent(inout), contiguous :: adjugate(:, :)
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n
    n = size(a, 1, long)
    if (misfits('a', shape(a, long), [n, n], status, message)) return
    if (misfits('adjugate', shape(adjugate, long), [n, n], status, message)) return
    call finish(c_adjugate_z(by_columns, named(triangle), n, a, n, adjugate, n, address(exponent), &
      chosen(options)), status, message)
  end subroutine

  ! Starts an updater on a copy of a, which may be singular. What `updater` held before is freed.
  subroutine new_z(updater, a, triangle, options, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    complex(c_double_complex), intent(in), contiguous :: a(:, :)
    integer, intent(in), optional :: triangle
    type(pfaffian_options), intent(in), optional :: options
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_z) :: new
    new%n = size(a, 1, long)
    if (misfits('a', shape(a, long), [new%n, new%n], status, message)) return
    call finish(c_new_z(by_columns, named(triangle), new%n, a, new%n, new%handle, chosen(options)), &
      status, message)
    if (.not. c_associated(new%handle)) return
    call free_z(updater)
    updater = new
  end subroutine

  ! Makes an independent updater in the same state. What `copy` held before is freed.
  subroutine copy_z(updater, copy, status, message)
    type(pfaffian_updater_z), intent(in) :: updater
    type(pfaffian_updater_z), intent(inout) :: copy
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    type(pfaffian_updater_z) :: new
    new%n = updater%n
    call finish(c_copy_z(updater%handle, new%handle), status, message)
    if (.not. c_associated(new%handle)) return
    call free_z(copy)
    copy = new
  end subroutine

  subroutine free_z(updater)
    type(pfaffian_updater_z), intent(inout) :: updater
    call c_free_z(updater%handle)
    updater = pfaffian_updater_z()
  end subroutine

  ! The Pfaffian, with every accepted move.
  subroutine value_z(updater, value, exponent, status, message)
    type(pfaffian_updater_z), intent(in) :: updater
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_value_z(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Proposes to replace a(index, :) by row, and a(:, index) by -row. The ratio is the Pfaffian after
  ! the move over that before it.
  subroutine propose_row_z(updater, index, row, ratio, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    integer, intent(in) :: index
    complex(c_double_complex), intent(in) :: row(:)
    complex(c_double_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_z(updater, 'row', shape(row, long), [updater%n], status, message)) return
    call finish(c_propose_row_z(updater%handle, index - 1_long, row, ratio), status, message)
  end subroutine

  ! Proposes to replace a(indices, :) by rows, and those columns by their negatives.
  subroutine propose_rows_z(updater, indices, rows, ratio, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    integer, intent(in) :: indices(:)
    complex(c_double_complex), intent(in) :: rows(:, :)
    complex(c_double_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: k
    k = size(indices, 1, long)
    if (misfits_z(updater, 'rows', shape(rows, long), [k, updater%n], status, message)) return
    call finish(c_propose_rows_z(updater%handle, by_columns, k, indices - 1_long, rows, k, ratio), &
      status, message)
  end subroutine

  ! Proposes to add matmul(u, transpose(v)) - matmul(v, transpose(u)), for u(n, k) and v(n, k).
  subroutine propose_low_rank_z(updater, u, v, ratio, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    complex(c_double_complex), intent(in) :: u(:, :), v(:, :)
    complex(c_double_complex), intent(inout) :: ratio
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    integer(long) :: n, k
    n = updater%n
    k = size(u, 2, long)
    if (misfits_z(updater, 'u', shape(u, long), [n, k], status, message)) return
    if (misfits_z(updater, 'v', shape(v, long), [n, k], status, message)) return
    call finish(c_propose_low_rank_z(updater%handle, by_columns, k, u, n, v, n, ratio), status, message)
  end subroutine

  ! The Pfaffian that the waiting proposal would give.
  subroutine proposed_value_z(updater, value, exponent, status, message)
    type(pfaffian_updater_z), intent(in) :: updater
    complex(c_double_complex), intent(inout) :: value
    integer(long), intent(inout), optional, target :: exponent
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_proposed_value_z(updater%handle, value, address(exponent)), status, message)
  end subroutine

  ! Makes the move that was proposed last.
  subroutine accept_z(updater, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_accept_z(updater%handle), status, message)
  end subroutine

  ! Copies out the matrix.
  subroutine matrix_z(updater, a, status, message)
    type(pfaffian_updater_z), intent(in) :: updater
    complex(c_double_complex), intent(inout) :: a(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits('a', shape(a, long), [updater%n, updater%n], status, message)) return
    call finish(c_matrix_z(updater%handle, by_columns, a, updater%n), status, message)
  end subroutine

  ! Copies out the inverse, and drops any proposal.
  subroutine current_inverse_z(updater, inverse, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    complex(c_double_complex), intent(inout) :: inverse(:, :)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (misfits_z(updater, 'inverse', shape(inverse, long), [updater%n, updater%n], status, message)) return
    call finish(c_current_inverse_z(updater%handle, by_columns, inverse, updater%n), status, message)
  end subroutine

  ! Factorizes the matrix again, and drops any proposal.
  subroutine refresh_z(updater, status, message)
    type(pfaffian_updater_z), intent(inout) :: updater
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    call finish(c_refresh_z(updater%handle), status, message)
  end subroutine

  ! As misfits, but a misfit also drops the updater's proposal, as any other failure would.
  logical function misfits_z(updater, name, actual, expected, status, message)
    type(pfaffian_updater_z), intent(in) :: updater
    character(*), intent(in) :: name
    integer(long), intent(in) :: actual(:), expected(:)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    complex(c_double_complex) :: nothing(1)
    misfits_z = any(actual /= expected)
    if (.not. misfits_z) return
    nothing = 0
    ! No layout is 0, so this call is refused before it reads anything else.
    if (c_current_inverse_z(updater%handle, 0_c_int, nothing, 0_long) /= 0) then
      misfits_z = misfits(name, actual, expected, status, message)
    end if
  end function

  integer(c_int) function named(triangle)
    integer, intent(in), optional :: triangle
    named = PFAFFIAN_BOTH
    if (present(triangle)) named = int(triangle, c_int)
  end function

  type(c_ptr) function chosen(options)
    type(pfaffian_options), intent(in), optional :: options
    chosen = c_null_ptr
    if (present(options)) chosen = options%handle
  end function

  type(c_ptr) function address(exponent)
    integer(long), optional, target :: exponent
    address = c_null_ptr
    if (present(exponent)) address = c_loc(exponent)
  end function

  ! Whether an array has the wrong shape, which is then reported.
  logical function misfits(name, actual, expected, status, message)
    character(*), intent(in) :: name
    integer(long), intent(in) :: actual(:), expected(:)
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    character(80) :: found, needed
    misfits = any(actual /= expected)
    if (.not. misfits) return
    write (found, '(*(i0, :, ", "))') actual
    write (needed, '(*(i0, :, ", "))') expected
    call fail(PFAFFIAN_INVALID_ARGUMENT, &
      'the shape of '//name//' is ('//trim(found)//'), and must be ('//trim(needed)//')', status, message)
  end function

  ! The same for compressed columns with `count` entries. The library checks the indices.
  logical function columns_misfit(starts, rows, count, status, message)
    integer, intent(in) :: starts(:), rows(:)
    integer(long), intent(in) :: count
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    columns_misfit = .true.
    if (size(starts) == 0) then
      call fail(PFAFFIAN_INVALID_ARGUMENT, 'starts is empty, and must have n + 1 entries', status, message)
    else if (starts(1) /= 1) then
      call fail(PFAFFIAN_INVALID_ARGUMENT, 'starts(1) must be 1, since indices count from 1', status, message)
    else if (.not. misfits('rows', shape(rows, long), [starts(size(starts)) - 1_long], status, message)) then
      columns_misfit = misfits('a', [count], shape(rows, long), status, message)
    end if
  end function

  subroutine finish(code, status, message)
    integer(c_int), intent(in) :: code
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: cause
    if (present(status)) status = code
    if (code == PFAFFIAN_OK) return
    cause = c_last_error()
    call c_f_pointer(cause, letters, [c_strlen(cause)])
    call fail(int(code), transfer(letters, repeat(' ', size(letters))), status, message)
  end subroutine

  subroutine fail(code, cause, status, message)
    integer, intent(in) :: code
    character(*), intent(in) :: cause
    integer, intent(out), optional :: status
    character(*), intent(inout), optional :: message
    if (present(message)) message = cause
    if (present(status)) then
      status = code
    else
      write (error_unit, '(2a)') 'libpfaffian: ', cause
      error stop 1
    end if
  end subroutine

end module
