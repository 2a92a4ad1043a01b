//! Text that is easily misread.

use super::*;

#[test]
fn numbers_under_a_name_in_the_corner_may_be_labels() {
    for (table, determinant) in [
        ("j,-1,0,1\n-1,2,7,1\n0,8,2,8\n1,1,8,3", "-166"),
        ("k,10,20\n10,2,7\n20,8,2", "-52"),
        ("m,-1/2,1/2\n-1/2,2,7\n1/2,8,2", "-52"),
        ("t 0.5 1.5\n0.5 2 7\n1.5 8 2", "-52"),
        ("m;3;1;2\n3;2;7;1\n1;8;2;8\n2;1;8;3", "-166"),
        ("k,10,20\n300,2,7\n100,8,2", "-52"),
        ("from/to,10,20\n1,2,7\n3,8,2", "-52"),
        ("sqrt(2),1,2\n1,2,7\n2,8,2", "-52"),
        ("k,10,20\n10,2,x\n20,8,2", "-8*x + 4"),
    ] {
        assert_fails("det -", table, 1, "--labels both or --labels none");
        assert_eq!(answer("det --labels both -", table), determinant);
    }
    assert_eq!(answer("det --labels none -", "k,10,20\n10,2,7\n20,8,2"), "-52*k + 2000");
}

#[test]
fn a_table_with_one_reading_needs_no_flag() {
    for (command, table, expected) in [
        ("", "k,10,20\n10,0,7\n20,-7,0", "7"),
        ("det", "site,10,20\n10,2,7\n20,8,2", "-52"),
        ("det", ",10,20\n10.0,2,7\n20.0,8,2", "-52"),
        ("det", "   10 20\n10  2  7\n20  8  2", "-52"),
        ("det", "1*k,10,20\n10,2,7\n20,8,2", "-52*k + 2000"),
        ("det", "k-1,10,20\n10,2,7\n20,8,2", "-52*k + 2052"),
        ("det", "x 1 0\n1 x 1\n0 1 x", "x^3 - 2*x"),
        ("det", "x 1 1\n1 2 7\n1 8 2", "-52*x + 11"),
        ("det", "x 1\n1 2", "2*x - 1"),
        ("det", "2 2\n1 2\n3 4", "-2"),
        ("det --labels none", "2 2\n1 2\n3 4", "-2"),
        ("det", "2,2\n1,2\n3,x", "x - 6"),
        ("det", "2 2\n1 2", "2"),
    ] {
        assert_eq!(answer(&format!("{command} -"), table), expected, "{table}");
    }
}

#[test]
fn the_imaginary_unit_squares_to_minus_one_beside_variables() {
    for (command, input, expected) in [
        ("det", "{{I*x,x},{-x,I*x}}", "0"),
        ("det", "Matrix([[x, I], [I, x]])", "x^2 + 1"),
        ("det", "[im*x x; -x im*x]", "0"),
        ("det", "[[1j*x, x], [-x, 1j*x]]", "0"),
        ("det", "x 2i\n2i x", "x^2 + 4"),
        ("det --exact", "x 2i\n2i x", "x^2 + 4"),
        ("det", "x i\n2i x", "x^2 + 2"),
        ("det --mod 5", "I*x 0\n0 I^5*y^3", "4*x*y^3"),
        ("", "{{0, I^2 x}, {x, 0}}", "-x"),
        ("charpoly", "I*x 0\n0 I", "1 -I*x-I -x"),
        ("inverse", "{{1 + I, x}, {0, 1}}", "-1/2*I+1/2 1/2*I*x-1/2*x\n0 1"),
        ("inverse", "{{I x + 1, x}, {x, 1 - I x}}", "-I*x+1 -x\n-x I*x+1"),
        // These may be variables, and their results are right either way.
        ("det", "i*x x\n-x i*x", "i^2*x^2 + x^2"),
        ("det", "A+B+C+D I\nI E*F*G*H*0", "-I^2"),
    ] {
        assert_eq!(answer(&format!("{command} -"), input), expected, "{input}");
    }
    assert_fails("inverse -", "{{I*x,x},{-x,I*x}}", 1, "singular");
    assert_fails("inverse -", "{{I + x, 0}, {0, 1}}", 1, "cannot invert the determinant");
}

#[test]
fn octave_text() {
    let sparse = "# type: sparse matrix\n# rows: 3\n# columns: 3\n3 1 2\n1 2 5\n2 3 7\n";
    assert_eq!(answer("det -", sparse), "70");
    let half = |name| format!("# name: {name}\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n\n");
    assert_fails("det -", half("u") + &half("v"), 1, "`u` (1×2), `v` (1×2)");
}
