//! CGNS meshes.
//!
//! `adf` and `hdf5` are the two containers, of which `tree` loads the nodes that describe the mesh.
//! A `zone` is `structured`, or `unstructured` with `sections` of elements. Its boundary conditions
//! list faces, or else `vertices` from which the faces are found.

mod adf;
mod hdf5;
mod sections;
mod structured;
#[cfg(test)]
mod tests;
mod tree;
mod unstructured;
mod vertices;
mod zone;

use super::foreign;
use crate::mesh::MeshBuilder;
use crate::{Error, Result};
use tree::{Node, Tree};
use zone::Families;

/// `None` if the file is neither ADF nor HDF5.
pub(super) fn parse(file: &[u8]) -> Option<Result<MeshBuilder>> {
    Some(load(file)?.and_then(|tree| mesh(&tree)))
}

fn load(file: &[u8]) -> Option<Result<Tree>> {
    if adf::is_start_of(file) {
        Some(adf::root(file).and_then(|root| Tree::load(&root, file.len())))
    } else if hdf5::is_start_of(file) {
        Some(hdf5::root(file).and_then(|root| Tree::load(&root, file.len())))
    } else {
        None
    }
}

fn mesh(tree: &Tree) -> Result<MeshBuilder> {
    let Some(link) = tree.links.first() else { return best_base(&tree.root) };
    let (link, cure) = (
        format!("the CGNS node {link} is a link, and links are not followed"),
        "put it all in one file with `cgnsconvert -f -l FILE whole.cgns`",
    );
    let mesh = best_base(&tree.root);
    let mut mesh = mesh.map_err(|error| Error::new(&link).help(cure).and(error))?;
    mesh.notes.push(format!("{link}: if it is part of the mesh, {cure}"));
    Ok(mesh)
}

/// The first base of the highest dimension: others hold surfaces or slices.
fn best_base(root: &Node) -> Result<MeshBuilder> {
    let bases: Vec<_> =
        root.all("CGNSBase_t").filter(|base| base.first("Zone_t").is_some()).collect();
    let dimension = |base: &&&Node| base.integers().ok().and_then(|sizes| sizes.first().copied());
    let Some(base) = bases.iter().rev().max_by_key(dimension) else {
        return Err(Error::new(
            "the file has no CGNS zone: it holds no mesh, or is of another kind",
        )
        .help(format!("export the grid too; if this is MED, {}", foreign::BY_GMSH)));
    };
    let (zones, families) = (Vec::from_iter(base.all("Zone_t")), Families::of(base));
    let is_structured =
        |zone: &&Node| zone.text_of("ZoneType_t").is_none_or(|kind| kind == "Structured");
    let mut mesh = match zones[..] {
        _ if zones.iter().all(is_structured) => structured::read(&zones, &families)?,
        [zone] => unstructured::read(zone, &families)?,
        _ => {
            return Err(Error::new(format!(
                "the mesh has {} zones, and only structured zones are joined",
                zones.len()
            ))
            .help("export the fluid as one unstructured zone, not in parts or partitions"));
        }
    };
    if bases.len() > 1 {
        mesh.notes.push(format!(
            "of the file's {} bases, only {:?} is read",
            bases.len(),
            base.name
        ));
    }
    Ok(mesh)
}
