% Writes the files beside it with Octave, as a writer independent of our readers.
a = [2 0 0 -1; 3 5 0 0; 0 7 1 0; 0 0 4 6];
z = a + 1i * triu(a', 1);
s = sparse(a);
sz = sparse(z);
narrow = int8(a);
pattern = a != 0;
sparse_pattern = s != 0;
record.a = a';
record.list = {a', "text"};
save_header_format_string("# Created by Octave");
save -text octave.txt
save -v7 octave.mat
