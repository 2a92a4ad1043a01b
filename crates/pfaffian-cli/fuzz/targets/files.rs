//! Whole files: .npz, MAT-files and Octave's text, beside every other format.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| pfaffian_fuzz::read_file_and_check(data));
