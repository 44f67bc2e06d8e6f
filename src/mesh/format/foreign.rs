//! Names the files that are not read, and says how to get from each to one that is.

use std::path::Path;

use crate::Error;

pub(super) const BY_GMSH: &str = "convert it with `gmsh FILE -save -o mesh.msh`, having checked in Gmsh \
    that its boundaries are physical groups; or export SU2 from the program that made it";
const BY_EXPORT: &str =
    "export it as SU2 (.su2), Gmsh (.msh) or CGNS from the program that made it";
const BY_MESHING: &str =
    "mesh the fluid around it (with Gmsh, say), name the boundaries, and save as .msh or .su2";
const BY_UNPACKING: &str = "unpack it, and give the mesh file inside";

struct Foreign {
    what: &'static str,
    /// How such a file may start.
    signatures: &'static [&'static [u8]],
    extensions: &'static [&'static str],
    help: &'static str,
}

#[rustfmt::skip]
const FOREIGN: &[Foreign] = &[
    Foreign { what: "a Git LFS pointer, not the mesh it stands for", signatures: &[b"version https://git-lfs"], extensions: &[], help: "fetch the mesh with `git lfs pull`" },
    Foreign { what: "a web page, not a mesh", signatures: &[b"<!DOCTYPE html", b"<!doctype html", b"<html"], extensions: &[], help: "download the raw file" },
    Foreign { what: "a compressed file", signatures: &[b"\x1F\x8B", b"PK\x03\x04", b"BZh", b"\xFD7zXZ", b"\x28\xB5\x2F\xFD"], extensions: &[], help: BY_UNPACKING },
    Foreign { what: "a MED mesh", signatures: &[], extensions: &["med"], help: BY_GMSH },
    Foreign { what: "a mesh in Gmsh's format 1", signatures: &[b"$NOD"], extensions: &[], help: super::gmsh::SAVE_AGAIN },
    Foreign { what: "a Fluent mesh", signatures: &[b"(0 ", b"(1 ", b"(2 "], extensions: &["cas"], help: "export it as SU2 or Gmsh; meshio writes this format for .msh unless given `-o gmsh22`" },
    Foreign { what: "an OpenFOAM file", signatures: &[b"/*------", b"FoamFile"], extensions: &["foam"], help: BY_EXPORT },
    Foreign { what: "a VTK file, which has no named boundaries", signatures: &[b"# vtk", b"<VTKFile"], extensions: &["vtk", "vtu"], help: BY_EXPORT },
    Foreign { what: "an I-DEAS universal file", signatures: &[], extensions: &["unv"], help: BY_GMSH },
    Foreign { what: "a mesh in another format", signatures: &[b"CDF\x01", b"CDF\x02"], extensions: &["bdf", "nas", "mesh", "neu", "ugrid", "exo", "inp", "plt", "su2b"], help: BY_EXPORT },
    Foreign { what: "a surface or a CAD model, not a mesh of the fluid", signatures: &[b"solid ", b"ISO-10303"], extensions: &["stl", "obj", "ply", "step", "stp", "iges", "igs", "brep"], help: BY_MESHING },
    Foreign { what: "a neutral map file, not a grid", signatures: &[], extensions: &["nmf"], help: "give the Plot3D grid, and keep this file beside it with the same stem" },
    Foreign { what: "a Gmsh script, not a mesh", signatures: &[], extensions: &["geo"], help: "mesh it with `gmsh FILE -2` (or -3), and give the .msh file" },
];

/// Why a file is not read, if it can be told to be of another kind.
pub(super) fn refusal(bytes: &[u8], path: &Path) -> Option<Error> {
    let bytes = bytes.trim_ascii_start();
    if bytes.is_empty() {
        return Some(Error::new("the mesh file is empty").help("copy or export it again"));
    }
    let extension = path.extension().unwrap_or_default();
    let by_contents = |kind: &&Foreign| kind.signatures.iter().any(|s| bytes.starts_with(s));
    let by_name = |kind: &&Foreign| {
        let mut extensions = kind.extensions.iter();
        extensions.any(|known| extension.eq_ignore_ascii_case(known))
    };
    let kind = FOREIGN.iter().find(|kind| by_contents(kind) || by_name(kind))?;
    let message = format!("this is {}; only SU2, Gmsh, CGNS and Plot3D meshes are read", kind.what);
    Some(Error::new(message).help(kind.help))
}

pub(super) fn unknown() -> Error {
    Error::new(
        "this is neither an SU2 mesh (no NDIME= line), a Gmsh mesh (no $MeshFormat line), \
         a CGNS file (no ADF or HDF5 signature) nor a Plot3D grid (no sizes that fit the file)",
    )
    .help(BY_EXPORT)
}
