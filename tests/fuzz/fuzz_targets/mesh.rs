//! What must hold of any mesh file: it is refused with help, or has only cells with a volume.

/// The first of the `files` is the mesh.
pub fn check(files: &[(&str, &[u8])]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    match fcfv::Mesh::read(folder.path().join(files[0].0)) {
        Ok(mesh) => assert!(mesh.cell_volumes().iter().all(|&volume| volume > 0.0)),
        Err(error) => assert!(error.to_string().contains("help: "), "{error}"),
    }
}
