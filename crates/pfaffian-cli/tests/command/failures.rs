use super::*;

#[test]
fn unusable_input_exits_1() {
    for (arguments, input, message) in [
        ("missing.txt", "", "missing.txt: cannot be read"),
        (".", "", ".: cannot be read"),
        ("hilbert.txt", "", "hilbert.txt, line 2, column 1: the matrix is not skew-symmetric"),
        ("-", "0 1\n-1 nan", "standard input, line 2, column 4: `nan` is not a finite number"),
        ("-", ",a,b\na,0,-1e-13\nb,-1e-13,0", "line 2, column 5: the matrix is not skew-symmetric"),
        ("-", "0 i\ni 0", "skew-Hermitian"),
        ("-", "[[[0,1],[-1,0]],\n[[0,1],[1,0]]]", "line 2, column 5: matrix 1 of the batch"),
        (
            "--float -",
            "[[[0,1],[-1,0]],\n[[0,1],[1,0]]]",
            "line 2, column 5: matrix 1 of the batch",
        ),
        ("--mod 2 -", "1 0\n0 1", "diagonal"),
        ("det -", "1 2\n3 1/0", "line 2, column 3: this entry divides by zero"),
        ("det -", "1.5 2\n3 x", "line 2, column 3: `x` is not a number"),
        ("det -", "1 2\n3 l0", "`l0` is not a number"),
        ("det -", "1 2\n3 four", "`four` is not a number"),
        ("det -", "[[i, 2*I], [I, 1]]", "line 1, column 6: both `i` and `I` are variables"),
        ("det -", "2im^2", "its power may or may not include the number"),
        ("det -", "(a+b+c+d)^99999", "too large"),
        ("det -", "((x^1000000)^1000000)^1000000*x^1000000", "too large"),
        ("det -", "(10^999999)^999999", "too large"),
        ("det --float -", "1 2\n3 x", "line 2, column 3: this entry has a variable"),
        ("det --float -", "10^400", "outside the range"),
        ("det --mod 6 -", "1/2", "no inverse modulo 6"),
        ("det --mod 7 -", "0.5", "--exact"),
        ("--mod 7 complex.txt", "", "complex"),
        ("inverse -", "1 2\n2 4", "singular"),
    ] {
        assert_fails(arguments, input, 1, message);
    }
    let ones = skew(8, |_, _| "1".into());
    assert_fails("--mod 3 --algorithm faddeev-leverrier -", ones, 1, "faddeev-leverrier");
}

#[test]
fn usage_errors_exit_2() {
    for arguments in [
        "",
        "--json",
        "det",
        "plain.txt plain.txt",
        "plain.txt det plain.txt",
        "--algorithm quick plain.txt",
        "--backend quick plain.txt",
        "--threads 0 plain.txt",
        "--mod 1 plain.txt",
        "--mod -3 plain.txt",
        "--skew-tolerance nan plain.txt",
        "--float --exact plain.txt",
        "--float det --mod 3 plain.txt",
        "det --trust upper plain.txt",
        "majorana plain.txt",
        "majorana - -",
    ] {
        assert_fails(arguments, "", 2, "--help");
    }
}

#[test]
fn an_inaccurate_recursion_exits_3_and_names_a_stable_method() {
    let graded =
        skew(60, |i, j| format!("{:e}", ((i * j + j) as f64).sin() + 1e3 / (i + j) as f64));
    assert_fails("--algorithm faddeev-leverrier -", &graded, 3, "parlett-reid");
    assert_eq!(run("-", &graded).status, Some(0));
}

#[test]
fn a_miss_by_rounding_names_the_flag_that_accepts_it() {
    let rounded = "0 0.33333\n-0.33334 0";
    assert_fails("-", rounded, 1, "a miss of 3.0e-5");
    assert_fails("-", rounded, 1, "--skew-tolerance 1e-4");
    assert_eq!(answer("--skew-tolerance 1e-4 -", rounded), "0.33333");
    assert_eq!(answer("--trust lower -", rounded), "0.33334");
    assert_fails("--exact -", rounded, 1, "--trust upper");
    assert!(!run("-", "0 1.0\n1.0 0").stderr.contains("--skew-tolerance"));
}

fn npy(shape: &str, entries: &[f32]) -> Vec<u8> {
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let data: Vec<_> = entries.iter().flat_map(|entry| entry.to_le_bytes()).collect();
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), &data].concat()
}

#[test]
#[cfg(target_os = "linux")]
fn a_batch_whose_results_do_not_fit_is_refused() {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 1000000 && exec \"$0\" --threads 1 -", COMMAND]);
    let outcome = finish(feed(&mut shell, npy("20000000, 0, 0", &[])));
    let is_refused = outcome.stderr.contains("the results for 20000000 matrices");
    assert!(outcome.status == Some(1) && is_refused, "{outcome:?}");
}

#[test]
fn a_bad_count_of_threads_in_the_environment_is_reported() {
    for (count, is_bad) in [("0", false), ("2", false), ("many", true), ("5000", true)] {
        let mut command = Command::new(COMMAND);
        let outcome = finish(feed(command.arg("plain.txt").env("PFAFFIAN_NUM_THREADS", count), ""));
        assert_eq!((&*outcome.stdout, outcome.stderr.contains("ignored")), ("8\n", is_bad));
    }
}

#[test]
fn single_precision_is_judged_by_its_own_rounding() {
    let file = |lower: f32| npy("2, 2", &[0.0, 1.0, lower, 0.0]);
    assert_eq!(answer("-", file(-1.0 - f32::EPSILON)), "1");
    assert_fails("-", file(-1.001), 1, "not skew-symmetric");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child = Command::new(COMMAND);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    child.current_dir(SAMPLES).stdout(writer.try_clone().unwrap()).stderr(writer);
    assert_eq!(child.arg("plain.txt").status().unwrap().code(), Some(0));
    assert_eq!(child.args(["--algorithm", "lu"]).status().unwrap().code(), Some(1));
}
