//! SU2 meshes.
#![no_main]

mod mesh;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    mesh::check(&[("mesh.su2", &[data, b"\nNDIME= 2\n"].concat())]);
    mesh::check(&[("mesh.su2", data)]);
});
