! Compiled with -ffpe-trap, this must not be killed; without, its STOP must find no flag to report.
program traps
  use f77_pfapack
  use f95_pfapack
  implicit none
  double precision :: a(6, 6), pfaff(2), work(1), tau(5)
  integer :: iwork(6), info

  a = 0
  a(1, 2:4) = [1d160, 2d160, 3d160]
  a(2, 3:4) = [4d160, 5d160]
  a(3, 4) = 6d160
  call dskpf10('U', 'P', 4, a, 6, pfaff, iwork, work, 1, info)
  if (.not. (info == 0 .and. abs(pfaff(1) - 8) < 1d-13 .and. nint(pfaff(2)) == 320)) error stop 'DSKPF10'

  call random_number(a)
  call skpfa(a, pfaff(1))
  call random_number(a)
  call sktrf(a, iwork)
  call random_number(a)
  a = a*1d-200
  call sktrd(a, tau)
  call random_number(a)
  a = a*1d200
  call skbtrd(a)
  call skbpf10(a, pfaff)
  stop
end program
