    ! The body of a test for the type ELEMENT(wp).
    integer, parameter :: n = 6, kd = 2, lwork = 64*n
    ELEMENT(wp), target :: storage(-1:2*n, 2*n), lists(2*n), bases(2*n, n)
    ELEMENT(wp), pointer :: a(:, :), ab(:, :), tau(:), q(:, :)
    ELEMENT(wp), allocatable :: absent(:, :)
    ELEMENT(wp) :: input(n, n), b(n, n), bb(kd + 1, n), x(n, n), taus(n - 1), work(lwork), actual(2), expected(2)
    real(wp) :: e(n - 1), rwork(2*n)
    integer, target :: rows(2*n)
    integer, pointer :: ipiv(:)
    integer :: pivots(n), iwork(n), info, i, j, layout
    logical :: is_upper(n, n)

    rwork = 0
    input = reshape([((cmplx(sin(1.7*i*i + j*j*j), cos(0.3*i*j*j), wp), i=1, n), j=1, n)], [n, n])
    input = input - transpose(input)
    is_upper = reshape([((i < j, i=1, n), j=1, n)], [n, n])

    do layout = 1, 4
      storage = 7
      select case (layout)
      case (1)
        a(1:n, 1:n) => storage
        ab(1:kd + 1, 1:n) => storage
      case (2)
        a => storage(0:n - 1, 2::2)
        ab => storage(0:kd, 2::2)
      case (3)
        a => storage(1::2, :n)
        ab => storage(1:2*kd + 1:2, :n)
      case (4)
        a => storage(1:n, n:1:-1)
        ab => storage(1:kd + 1, n:1:-1)
      end select
      ipiv => rows(1:n)
      tau => lists(1:n - 1)
      q => bases(1:n, :)
      if (layout > 2) then
        ipiv => rows(2*n:1:-2)
        tau => lists(3::2)
        q => bases(2*n:1:-2, :)
      end if

      a = input; b = input
      call skpfa(a, actual(1))
      call skpfa('U', 'P', n, b, n, expected(1), iwork, work, lwork, RWORK info)
      CHECK(NEAR(actual(1), expected(1)))
      a = merge(0*input, input, is_upper); b = input
      call skpf10(a, actual, mthd='h', uplo='Lower', info=info)
      CHECK(info == 0)
      call skpf10('L', 'H', n, b, n, expected, iwork, work, lwork, RWORK info)
      CHECK(NEAR(actual, expected))

      a = input; b = input
      call sktrf(a, ipiv)
      call sktrf('U', 'N', n, b, n, pivots, work, lwork, info)
      CHECK(NEAR(a, b) .and. all(ipiv == pivots))
      a = input; b = input
      call sktf2(a, ipiv, 'L', 'P', info)
      call sktf2('L', 'P', n, b, n, pivots, info)
      CHECK(NEAR(a(:, 1::2), b(:, 1::2)) .and. all(ipiv == pivots))

      a = input; b = input
      call sktrd(a, tau)
      call sktrd('U', 'N', n, b, n, e, taus, work, lwork, info)
      CHECK(NEAR(a, b) .and. NEAR(tau, taus))
      a = input; b = input
      call sktd2(a, tau, mode='P', uplo='L')
      call sktd2('L', 'P', n, b, n, e, taus, info)
      CHECK(NEAR(a(:, 1::2), b(:, 1::2)) .and. NEAR(tau, taus))

      ab = input(:kd + 1, :); bb = ab
      call skbpfa(ab, actual(1))
      call skbpfa('U', n, kd, bb, kd + 1, expected(1), work, RWORK info)
      CHECK(NEAR(actual(1), expected(1)))
      ab = input(:kd + 1, :); bb = ab
      call skbpf10(ab, actual, 'L', info)
      call skbpf10('L', n, kd, bb, kd + 1, expected, work, RWORK info)
      CHECK(NEAR(actual, expected))

      expected = 1
      ab = input(:kd + 1, :); bb = ab
      call skbtrd(ab, detq=actual(1), q=q)
      call skbtrd('V', 'U', 'N', n, kd, bb, kd + 1, e, DETQ x, n, work, RWORK info)
      CHECK(NEAR(ab(kd, 2:), e) .and. NEAR(q, x))
      CHECK(NEAR(actual(1), expected(1)))
      ab = input(:kd + 1, :)
      call skbtrd(ab, q=absent)
      CHECK(NEAR(ab(kd, 2:), e))
      ! An array that is not a section is passed as it is, though PFAPACK declares Q as an output.
      ab = input(:kd + 1, :); bb = ab; b = input; x = input
      call skbtrd(ab, 'L', 'P', q=b, vect='U')
      call skbtrd('U', 'L', 'P', n, kd, bb, kd + 1, e, DETQ x, n, work, RWORK info)
      CHECK(NEAR(ab(2, 1::2), e(1::2)) .and. NEAR(b, x))

      a = 7
      CHECK(all(storage == 7))
    end do

    call skpfa(b(:0, :0), actual(1))
    CHECK(actual(1) == 1)
    call sktrd(b(:0, :0), taus, info=info)
    CHECK(info == 0)
    call sktrd(b(:1, :1), taus(:0), info=info)
    CHECK(info == 0)
    b = 0
    call sktrf(b, pivots)
    call sktrf(b, pivots, info=info)
    CHECK(info == n - 1)

    call skpfa(b(:, 2:), actual(1), 'X', info=info); CHECK(info == -1)
    call skpfa(b, actual(1), 'X', 'X', info); CHECK(info == -3)
    call skpf10(b, actual, mthd='X', info=info); CHECK(info == -4)
    call skbpfa(bb(:0, :), actual(1), info=info); CHECK(info == -1)
    call skbpf10(bb, actual, 'X', info); CHECK(info == -3)
    call sktrf(b(:, 2:), pivots(2:), info=info); CHECK(info == -1)
    call sktf2(b, pivots(2:), 'X', info=info); CHECK(info == -2)
    call sktrf(b, pivots, 'X', 'X', info); CHECK(info == -3)
    call sktrd(b, lists, info=info); CHECK(info == -2)
    call sktd2(b, taus, mode='X', info=info); CHECK(info == -4)
    call skbtrd(bb(:, 2:), 'X', 'P', info=info); CHECK(info == -1)
    call skbtrd(bb, 'X', 'X', info=info); CHECK(info == -2)
    call skbtrd(bb, mode='X', info=info); CHECK(info == -3)
    call skbtrd(bb, q=b(:, 2:), info=info); CHECK(info == -5)
    call skbtrd(bb, vect='V', info=info); CHECK(info == -5)
