! The Fortran module. With any argument, it fails without asking for a status, and so must stop.
program test_module
  use, intrinsic :: iso_fortran_env, only: int64, sp => real32, dp => real64
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use pfaffian
  implicit none
  real(dp), parameter :: upper(4, 4) = reshape([0, 1, 2, 3, 0, 0, 4, 5, 0, 0, 0, 6, 0, 0, 0, 0], [4, 4], order=[2, 1])
  real(dp), parameter :: a(4, 4) = upper - transpose(upper)
  real(dp), parameter :: identity(4, 4) = reshape([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1], [4, 4])
  real(dp) :: value = 0, x(4, 4) = 0
  integer(int64) :: exponent = 0
  integer :: status
  character(200) :: message = ''

  if (command_argument_count() > 0) call pfaffian_dense(upper, value)
  call each_type()
  call matrices()
  call columns()
  call moves()
  call failures()
  print '(a)', 'Fortran: passed'

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(2a)', 'failed: ', what
    error stop 2
  end subroutine

  elemental logical function near(actual, expected)
    real(dp), intent(in) :: actual, expected
    near = abs(actual - expected) < 1e-13_dp*max(1.0_dp, abs(expected))
  end function

  subroutine each_type()
    real(sp) :: s
    complex(sp) :: c
    complex(dp) :: z
    s = 0; c = 0; z = 0
    call pfaffian_dense(real(a, sp), s)
    call pfaffian_dense(a, value)
    call pfaffian_dense(cmplx(a, a, sp), c)
    call pfaffian_dense(cmplx(a, a, dp), z)
    call check(abs(s - 8) < 1e-4 .and. near(value, 8.0_dp), 'real types')
    call check(abs(c - (0, 16)) < 1e-4 .and. abs(z - (0, 16)) < 1e-13_dp, 'complex types')
  end subroutine

  subroutine matrices()
    real(dp) :: padded(9, 5), stack(4, 4, 3), values(3), ab(2, 4)
    integer(int64) :: exponents(6)
    type(pfaffian_options) :: options
    padded = huge(value)
    padded(1:7:2, 2:5) = upper
    call pfaffian_options_new(options, algorithm='householder  ', backend='naive', threads=1, &
      skew_tolerance=1e-3_dp, residual_tolerance=1e-3_dp)
    call pfaffian_in_place(padded(1:7:2, 2:5), value, triangle=PFAFFIAN_UPPER, options=options)
    call check(near(value, 8.0_dp) .and. all(padded(2, :) >= huge(value)), 'an array section')
    call pfaffian_options_free(options)

    call pfaffian_dense(a*2.0_dp**700, value, exponent)
    call check(near(scale(value, exponent - 1400), 8.0_dp), 'an exponent')
    call pfaffian_dense(a(:0, :0), value)
    call check(near(value, 1.0_dp), 'the empty matrix')

    stack = reshape([a, 0*a, -2*a], shape(stack))
    values = 1
    call pfaffian_batch(stack, values)
    call check(all(near(values, [8.0_dp, 0.0_dp, 32.0_dp])), 'a batch')
    call pfaffian_batch(stack, values, exponents(::2))
    call check(all(near(scale(values, exponents(::2)), [8.0_dp, 0.0_dp, 32.0_dp])), 'a scaled batch')
    block
      real(dp) :: gradients(4, 4, 3)
      integer :: refusal
      values = 1
      call pfaffian_adjugate_batch(stack, gradients, values)
      call check(all(near(values, [8.0_dp, 0.0_dp, 32.0_dp])) .and. all(near(gradients(:, :, 2), 0.0_dp)) &
        .and. all(near(matmul(-2*a, gradients(:, :, 3)), 32*identity)), 'a batch of adjugates')
      call pfaffian_inverse_batch(stack, gradients, values, status=refusal)
      call check(refusal == PFAFFIAN_SINGULAR, 'a singular member')
      call pfaffian_inverse_batch(stack(:, :, ::2), gradients(:, :, :2), values(:2), exponents(:2))
      call check(all(near(scale(values(:2), exponents(:2)), [8.0_dp, 32.0_dp])) &
        .and. all(near(matmul(-2*a, gradients(:, :, 2)), identity)), 'a batch of inverses')
    end block
    block
      type(pfaffian_options) :: lenient
      call pfaffian_options_set_nan_for_invalid(lenient, .true.)
      stack(1, 2, 2) = 1
      call pfaffian_batch(stack, values, options=lenient)
      call check(ieee_is_nan(values(2)) .and. all(near(values(::2), [8.0_dp, 32.0_dp])), 'a bad member')
      call pfaffian_options_free(lenient)
    end block

    block
      ! Its Pfaffian is (1 + e)(1 - e) - 1, which double precision rounds to 0.
      real(dp), parameter :: e = epsilon(1.0_dp)
      real(dp) :: hard(4, 4)
      type(pfaffian_options) :: wide
      hard = 0
      hard(1, 2:3) = [1 + e, 1.0_dp]
      hard(2:3, 4) = [1.0_dp, 1 - e]
      call pfaffian_options_set_precision(wide, 256)
      call pfaffian_dense(hard - transpose(hard), value, options=wide)
      call check(near(value/e**2, -1.0_dp), 'more precision')
      call pfaffian_options_free(wide)
    end block

    ab = reshape([9, 9, 2, 9, 7, 9, 3, 9], shape(ab))
    call pfaffian_band(ab, PFAFFIAN_UPPER, value)
    call check(near(value, 6.0_dp), 'a band')

    block
      real(dp) :: error
      error = 1
      call pfaffian_certified(a*2.0_dp**600, 1e-9_dp, value, error, exponent=exponent)
      call check(error <= 1e-9_dp .and. abs(scale(value, int(exponent) - 1203) - 1) <= error, 'a proof')
      call pfaffian_certified(a, 1e-20_dp, value, error, status=status)
      call check(status == PFAFFIAN_INVALID_ARGUMENT, 'a tolerance that cannot be met')
    end block
    call pfaffian_inverse(a, x)
    call check(all(near(matmul(a, x), identity)), 'the inverse')
    call pfaffian_adjugate(a, x, exponent)
    call check(all(near(matmul(a, scale(x, exponent)), 8*identity)), 'the adjugate')
  end subroutine

  subroutine columns()
    integer, parameter :: starts(5) = [1, 1, 2, 4, 7], rows(6) = [1, 1, 2, 1, 2, 3]
    real(dp), parameter :: entries(6) = [1, 2, 4, 3, 5, 6]
    type(pfaffian_analysis) :: analysis
    complex(sp) :: c
    c = 0
    call pfaffian_sparse(starts, rows, entries, value, triangle=PFAFFIAN_UPPER)
    call check(near(value, 8.0_dp), 'compressed columns')
    call pfaffian_analysis_new(analysis, starts, rows, entries, triangle=PFAFFIAN_UPPER)
    call pfaffian_analysis_value(analysis, entries*[-1, 1, 1, 1, 1, 1], value, exponent)
    call pfaffian_analysis_value(analysis, cmplx(entries, entries, sp), c)
    call check(near(scale(value, exponent), -4.0_dp) .and. abs(c - (0, 16)) < 1e-4, 'an analysis')

    call pfaffian_analysis_value(analysis, entries(:5), value, status=status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT, 'too few new entries')
    call pfaffian_analysis_new(analysis, starts, rows, entries, status=status)
    call check(status == PFAFFIAN_NOT_SKEW, 'one triangle for both')
    call pfaffian_analysis_free(analysis)
    call pfaffian_analysis_value(analysis, entries, value, status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, 'analysis') > 0, 'a freed analysis')
    call pfaffian_sparse(starts(:0), rows, entries, value, status=status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT, 'no starts')
    call pfaffian_sparse(starts - 1, rows - 1, entries, value, status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, 'from 1') > 0, 'indices from 0')
    call pfaffian_sparse(starts, rows(:5), entries, value, status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, 'of rows') > 0, 'too few rows')
    call pfaffian_sparse(starts, rows, entries(:5), value, status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, 'of a ') > 0, 'too few entries')
  end subroutine

  subroutine moves()
    type(pfaffian_updater_d) :: chain, copy
    real(dp) :: b(4, 4), ratio
    ratio = 0
    b = 0
    call pfaffian_updater_new(chain, a)
    call pfaffian_updater_copy(chain, copy)
    call pfaffian_updater_propose_row(chain, 4, -3*a(4, :), ratio)
    call pfaffian_updater_proposed_value(chain, value)
    call check(near(ratio, -3.0_dp) .and. near(value, -24.0_dp), 'a row')
    call pfaffian_updater_accept(chain)
    call pfaffian_updater_matrix(chain, b)
    call pfaffian_updater_inverse(chain, x)
    call check(near(b(1, 4), -9.0_dp) .and. all(near(matmul(b, x), identity)), 'the new matrix')

    call pfaffian_updater_propose_rows(chain, [4, 2], a([4, 2], :), ratio)
    call check(near(ratio, -1/3.0_dp), 'two rows')
    call pfaffian_updater_propose_low_rank(chain, identity(:, 1:1), transpose(b(1:1, :)), ratio)
    call check(near(ratio, 2.0_dp), 'a change of rank 2')
    call pfaffian_updater_propose_row(chain, 1, a(1, :3), ratio, status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT, 'a short row')
    call pfaffian_updater_accept(chain, status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT, 'no proposal after a failure')

    call pfaffian_updater_refresh(copy)
    call pfaffian_updater_value(copy, value)
    call check(near(value, 8.0_dp), 'a copy')
    call pfaffian_updater_new(copy, a)
    call pfaffian_updater_free(chain)
    call pfaffian_updater_free(copy)
    call pfaffian_updater_value(chain, value, status=status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT, 'a freed updater')
  end subroutine

  subroutine failures()
    type(pfaffian_options) :: options
    value = 7
    call pfaffian_dense(upper, value, status=status, message=message)
    call check(status == PFAFFIAN_NOT_SKEW .and. index(message, 'not skew') > 0, 'a symmetric part')
    call pfaffian_dense(a(:, :3), value, status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, '(4, 3)') > 0, 'a shape')
    call pfaffian_inverse(a, x(:3, :), status=status)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. near(value, 7.0_dp), 'a small output')
    call pfaffian_options_new(options, algorithm='quick', status=status, message=message)
    call check(status == PFAFFIAN_INVALID_ARGUMENT .and. index(message, 'quick') > 0, 'a name')
  end subroutine

end program
