//! Gmsh meshes, text and binary.
#![no_main]

mod mesh;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let start = b"$MeshFormat\n";
    mesh::check(&[("mesh.msh", &[start, data.strip_prefix(start).unwrap_or(data)].concat())]);
});
