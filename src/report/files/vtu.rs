//! Writes VTK's XML unstructured grids, with binary arrays in base 64 so that they stay valid XML.
//!
//! Arrays are computed as they are written, so a file of any size takes a few kilobytes of memory.

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::Result;
use crate::mesh::{Mesh, Shape};
use crate::post::{Field, Quantity, Surface};
use crate::report::folder::write_atomically;

/// Bytes are encoded this many at a time, a multiple of three so that no padding comes between.
const CHUNK: usize = 3 << 12;
const VTK_LINE: u8 = 3;

/// Writes a mesh alone, with the volumes of its cells.
pub(crate) fn write_mesh_vtu(path: &Path, mesh: &Mesh) -> Result<()> {
    write_atomically(path, |out| {
        write_mesh(out, mesh, |out| {
            let volumes = mesh.cell_ids().map(|cell| mesh.cell_geometry(cell).volume);
            floats(out, "volume", mesh.cell_count(), volumes.map(|volume| [volume]))
        })
    })
}

/// `solution.vtu`, with `more` arrays by their names.
pub(crate) fn write_field(
    out: &mut impl Write,
    field: &Field,
    more: &[(&str, &[f64])],
) -> io::Result<()> {
    let (cells, count) = (|| field.mesh.cell_ids(), field.mesh.cell_count());
    let scalar = |out: &mut _, quantity: Quantity| {
        floats(out, quantity.name(), count, cells().map(|cell| [field.value(quantity, cell)]))
    };
    write_mesh(out, field.mesh, |out| {
        scalar(out, Quantity::Density)?;
        floats(out, "velocity", count, cells().map(|cell| field.velocity(cell)))?;
        scalar(out, Quantity::Pressure)?;
        scalar(out, Quantity::Temperature)?;
        scalar(out, Quantity::Mach)?;
        more.iter().try_for_each(|(name, values)| {
            floats(out, name, count, values.iter().map(|&value| [value]))
        })
    })
}

/// `surface.vtu`.
pub(crate) fn write_surface(out: &mut impl Write, surface: &Surface) -> io::Result<()> {
    let faces = surface.faces.iter().map(|nodes| match nodes.len() {
        2 => (VTK_LINE, nodes),
        3 => (Shape::Triangle.vtk_type(), nodes),
        _ => (Shape::Quadrilateral.vtk_type(), nodes),
    });
    let faces = faces.map(|(kind, nodes)| (kind, nodes.iter().copied()));
    write_grid(out, &surface.nodes, faces, |out| {
        let flow = [("cp", &surface.cp), ("cf", &surface.cf), ("heat_flux", &surface.heat_flux)];
        for (name, values) in
            flow.into_iter().chain(Surface::PUSHES.into_iter().zip(&surface.pushes))
        {
            if !values.is_empty() {
                floats(out, name, values.len(), values.iter().map(|&value| [value]))?;
            }
        }
        Ok(())
    })
}

fn write_mesh<W: Write>(
    out: &mut W,
    mesh: &Mesh,
    cell_data: impl FnOnce(&mut W) -> io::Result<()>,
) -> io::Result<()> {
    let cells = mesh.cell_ids().map(|cell| {
        let shape = mesh.cell_shape(cell);
        (shape.vtk_type(), shape.in_file_order(mesh.cell_nodes(cell)))
    });
    write_grid(out, mesh.nodes(), cells, cell_data)
}

fn write_grid<W: Write>(
    out: &mut W,
    nodes: &[[f64; 3]],
    cells: impl Iterator<Item = (u8, impl ExactSizeIterator<Item = u32>)> + Clone,
    cell_data: impl FnOnce(&mut W) -> io::Result<()>,
) -> io::Result<()> {
    let (count, corners) = cells.clone().fold((0, 0), |(n, sum), cell| (n + 1, sum + cell.1.len()));
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
    )?;
    writeln!(out, "<UnstructuredGrid>")?;
    writeln!(out, r#"<Piece NumberOfPoints="{}" NumberOfCells="{count}">"#, nodes.len())?;
    writeln!(out, "<Points>")?;
    floats(out, "points", nodes.len(), nodes.iter().copied())?;
    writeln!(out, "</Points>\n<Cells>")?;
    let connectivity = cells.clone().flat_map(|(_, nodes)| nodes).map(|node| [node.to_le_bytes()]);
    array(out, "Int32", "connectivity", corners, connectivity)?;
    let offsets = cells.clone().scan(0, |end: &mut u64, (_, nodes)| {
        *end += nodes.len() as u64;
        Some([end.to_le_bytes()])
    });
    array(out, "Int64", "offsets", count, offsets)?;
    array(out, "UInt8", "types", count, cells.map(|(kind, _)| [[kind]]))?;
    writeln!(out, "</Cells>\n<CellData>")?;
    cell_data(out)?;
    writeln!(out, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

fn floats<const COMPONENTS: usize>(
    out: &mut impl Write,
    name: &str,
    count: usize,
    tuples: impl Iterator<Item = [f64; COMPONENTS]>,
) -> io::Result<()> {
    array(out, "Float64", name, count, tuples.map(|tuple| tuple.map(f64::to_le_bytes)))
}

/// One line: the array's length in bytes and then its bytes, encoded together.
fn array<const WIDTH: usize, const COMPONENTS: usize>(
    out: &mut impl Write,
    kind: &str,
    name: &str,
    count: usize,
    mut tuples: impl Iterator<Item = [[u8; WIDTH]; COMPONENTS]>,
) -> io::Result<()> {
    write!(out, r#"<DataArray type="{kind}" Name="{name}" "#)?;
    if COMPONENTS > 1 {
        write!(out, r#"NumberOfComponents="{COMPONENTS}" "#)?;
    }
    write!(out, r#"format="binary">"#)?;
    let mut bytes = ((count * COMPONENTS * WIDTH) as u64).to_le_bytes().to_vec();
    let mut text = String::new();
    let mut encode = |bytes: &[u8]| {
        text.clear();
        STANDARD.encode_string(bytes, &mut text);
        out.write_all(text.as_bytes())
    };
    tuples.try_for_each(|tuple| {
        bytes.extend_from_slice(tuple.as_flattened());
        if bytes.len() >= CHUNK {
            encode(&bytes[..CHUNK])?;
            bytes.drain(..CHUNK);
        }
        io::Result::Ok(())
    })?;
    encode(&bytes)?;
    writeln!(out, "</DataArray>")
}
