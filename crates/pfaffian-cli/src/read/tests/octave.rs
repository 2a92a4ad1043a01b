use super::*;

/// A variable whose lines are separated by `|`.
fn variable(name: &str, kind: &str, lines: &str) -> String {
    format!("# name: {name}\n# type: {kind}\n{}\n\n\n", lines.replace('|', "\n"))
}

const SQUARE: &str = "# rows: 2|# columns: 2| 1 2| 3 4";

#[test]
fn every_layout() {
    for (kind, lines, expected) in [
        ("matrix", SQUARE, [1.0, 2.0, 3.0, 4.0]),
        ("global float matrix", SQUARE, [1.0, 2.0, 3.0, 4.0]),
        ("uint16 matrix", "# ndims: 2| 2 2| 1| 3| 2| 4", [1.0, 2.0, 3.0, 4.0]),
        ("diagonal matrix", "# rows: 2|# columns: 2|5|0.5", [5.0, 0.0, 0.0, 0.5]),
        ("sparse matrix", "# nnz: 1|# rows: 2|# columns: 2|2 1 7", [0.0, 0.0, 7.0, 0.0]),
        ("sparse matrix", "# nnz: 0|# rows: 2|# columns: 2", [0.0; 4]),
    ] {
        let text = variable("A", kind, lines);
        assert_reads(&text, &expected);
        assert_reads(gzip(text.replace('#', "%").replace('\n', "\r\n")), &expected);
    }
    assert_reads(variable("z", "complex scalar", "(1,-2)"), &complex(&[(1.0, -2.0)]));
    let cycle = |orient| {
        variable("P", "permutation matrix", &format!("# size: 3|# orient: {orient}|2|3|1"))
    };
    assert_stays_sparse(cycle("c"), 3, &[(1, 0), (2, 1), (0, 2)]);
    assert_stays_sparse(cycle("r"), 3, &[(0, 1), (1, 2), (2, 0)]);
}

#[test]
fn the_only_matrix_is_taken() {
    let others = [
        variable("n", "scalar", "2"),
        variable("title", "string", "# elements: 1|# length: 5|[1 2]"),
        variable("r", "double_range", "# base, limit, increment|1 3 1"),
        variable("none", "matrix", "# rows: 0|# columns: 0"),
        variable("c", "cell", "# rows: 1|# columns: 1")
            + &variable("<cell-element>", "matrix", SQUARE),
    ];
    let matrix = variable("A", "matrix", "# rows: 2|# columns: 2| 5 6| 7 8");
    for other in others {
        assert_reads(other.clone() + &matrix, &[5.0, 6.0, 7.0, 8.0]);
        assert_reads(matrix.clone() + &other, &[5.0, 6.0, 7.0, 8.0]);
    }
    let two = variable("B", "matrix", "# rows: 2|# columns: 2| NaN 2| 3 4") + &matrix;
    assert_refuses(&two, "--matrix NAME: `B` (2×2), `A` (2×2)");
    assert_reads_named(two, "A", &[5.0, 6.0, 7.0, 8.0]);
    let twice =
        super::super::read_named(matrix.repeat(2).as_bytes(), None, Settings::default(), "A");
    assert!(twice.is_err_and(|fault| fault.message.contains("several variables are named `A`")));
}

#[test]
fn comments_that_look_alike_leave_a_table_a_table() {
    for comments in
        ["# name: H\n# type: matrix", "# type: skew matrix\n# rows: 2", "# type: scalar"]
    {
        assert_reads(format!("{comments}\n1,2\n3,4"), &[1.0, 2.0, 3.0, 4.0]);
    }
}

#[test]
fn faults() {
    for (kind, lines, message) in [
        (
            "matrix",
            "# rows: 2|# columns: 2| 1 2| 3",
            "promises 4 entries, but the matrix ends after 3",
        ),
        ("matrix", "# rows: 1|# columns: 1| 1 2", "line 5, column 4: the header promises 1"),
        ("matrix", "# rows: 1|# columns: 1| NA", "line 5, column 2: `NA` is not a finite number"),
        ("matrix", "# rows: 1|# columns: 2| 1 2", "1×2"),
        ("matrix", "# ndims: 3| 1 1 2| 1| 2", "3-dimensional"),
        ("sparse matrix", "# rows: 2|# columns: 2|3 1 1", "the row is `3`"),
        ("sparse matrix", "# rows: 2|# columns: 2|1 1 1 1", "line 5, column 7"),
        ("sparse matrix", "1 1 1", "needs `# rows:`"),
        ("string", "# elements: 1|# length: 1|5", "`A` is not a numeric array"),
    ] {
        assert_refuses(variable("A", kind, lines), message);
    }
}
