//! What other programs wrap a matrix in, and the forms that are named but not read.

use super::*;

#[test]
fn rings_and_element_types() {
    for text in [
        "matrix(ZZ, [[1,2],[3,4]])",
        "A = Matrix(QQ,\n  [[1,2],[3,4]])",
        "Rational{Int64}[1//1 2; 3 8//2]",
        "A = Float32[1.0 2.0; 3.0 4.0]",
        "[1.0f0 2f0; 30.0f-1 0.4f1]",
        "ComplexF64[1.0 + 0.0im 2.0 - 0.0im; 3.0 + 0.0im 4.0 + 0.0im]",
        "ComplexF32[1.0f0 + 0.0f0im 2; 3 4]",
        "Complex{Rational{BigInt}}[1//1 + 0//1*im 2; 3 4]",
    ] {
        assert_reads(text, &[1.0, 2.0, 3.0, 4.0]);
    }
    assert_reads("1.5f0", &[1.5]);
    assert_refuses("matrix(GF(7), [[1,2],[3,4]])", "`GF(7)` may change the matrix");
    assert_refuses("matrix(GF(7),\n[[1,2],[3,4]])", "`matrix(GF(7),` changes the matrix");
    assert_refuses("[[1, 2] [3, 4]]", "in Julia these lists are columns");
    assert_refuses("Transpose[{{1, 2}, {3, 4}}]", "`Transpose[{{1, 2}, {3, 4}}]`");
}

#[test]
fn named_brackets() {
    for text in [
        "A = [1 2 3; 4 5 6];\nB = [5 6; 7 8];\nC = [1]",
        "A =\n[1 2]\n[3 4]\nB =\n[5 6]\n[7 8]",
        "A = np.array([[1]], dtype=int)\nB = np.array([[5, 6], [7, 8]])",
        "A = {{1}}; B = {{5, 6}, {7, 8}};",
        "{\"A\": [[1, 2]], \"note\": \"C\", \"B\": [[5, 6], [7, 8]]}",
    ] {
        assert_refuses(text, "--matrix NAME: `A`, `B`");
        assert_reads_named(text, "B", &[5.0, 6.0, 7.0, 8.0]);
    }
    assert_reads("result = {\"data\": [[1, 2], [3, 4]]}", &[1.0, 2.0, 3.0, 4.0]);
    assert_refuses("[1 2]\nB = [3 4]", "second matrix");
}

#[test]
fn messages_quote_what_was_typed() {
    assert_refuses("inv(ZZ, [[1,2],[3,4]])", "`inv(ZZ, [[1,2],[3,4]])`");
    assert_refuses("1;2\n3;1,5x,5", "`1,5x,5` is not a number or a polynomial: `x,5` is out");
    assert_refuses("1;2\n3;1,5e999", "`1,5e999` is outside");
    assert_refuses("1.0e+03 *\n1 2\n3 4?", "`4?` is not a number or a polynomial: `?` is out");
}

#[test]
fn lists_of_entries_and_of_parts() {
    for text in [
        "1 2 5\n2 1 -5\n3 4 2\n4 3 -2",
        "row,col,value\n0,1,0.5\n1,0,-0.5\n2,3,1.5\n3,2,-1.5\n0,3,1.0",
        "4 4\n1 2 5\n2 1 -5\n3 4 2\n4 3 -2",
        "i j value\n3 1 2\n1 2 5\n2 3 7",
        "  (0, 1)\t5.0\n  (1, 0)\t-5.0",
    ] {
        assert_refuses(text, "`i j value`");
        assert_refuses(text, "%%MatrixMarket matrix coordinate");
    }
    for text in ["0.0 0.0 1.5 2.5\n-1.5 -2.5 0.0 0.0", "re,im\n0,0\n1.5,2\n-1.5,-2\n0,0"] {
        assert_refuses(text, "real and imaginary parts, join each pair as 1+2i");
    }
    assert_reads("3 1 2\n1 2 5\n2 3 7", &[3.0, 1.0, 2.0, 1.0, 2.0, 5.0, 2.0, 3.0, 7.0]);
}

#[test]
fn other_packers_are_named() {
    assert_refuses(b"BZh91AY&SY\x8f\x02", "bzip2 -dc");
    assert_refuses(b"\x28\xb5\x2f\xfd\x04\x58", "zstd -dc");
    assert_refuses(gzip([&[b'a'; 257][..], b"ustar\0"].concat()), "tar archive");
    assert_reads("BZh\n1 2\n3 4", &[1.0, 2.0, 3.0, 4.0]);
}
