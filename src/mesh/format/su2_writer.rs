//! Writes SU2's text format.

use std::io::{BufWriter, Result, Write};

use super::su2::LINE;
use crate::mesh::{Mesh, Shape};

impl Mesh {
    /// Writes the mesh in SU2's format. Reading that gives the same mesh, to the last bit.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_su2(&self, out: impl Write) -> Result<()> {
        let out = &mut BufWriter::new(out);
        writeln!(out, "NDIME= {}", self.dimension())?;
        writeln!(out, "NELEM= {}", self.cell_count())?;
        for cell in self.cell_ids() {
            let code = self.cell_shape(cell).vtk_type();
            write_element(out, code.into(), self.cell_nodes(cell))?;
            writeln!(out, " {}", cell.0)?;
        }
        writeln!(out, "NPOIN= {}", self.nodes().len())?;
        for (index, point) in self.nodes().iter().enumerate() {
            for coordinate in &point[..self.dimension()] {
                // The shortest digits that read back exactly, with an exponent where it helps.
                write!(out, "{coordinate:?} ")?;
            }
            writeln!(out, "{index}")?;
        }
        writeln!(out, "NMARK= {}", self.boundary_names().len())?;
        for (name, faces) in self.boundary_names().iter().zip(self.faces_by_boundary()) {
            // Quotes keep a % from starting a comment.
            let quote = if name.contains('%') { "\"" } else { "" };
            writeln!(out, "MARKER_TAG= {quote}{name}{quote}")?;
            writeln!(out, "MARKER_ELEMS= {}", faces.len())?;
            for face in faces {
                let nodes = self.face_nodes(face);
                let code = match nodes.len() {
                    2 => LINE,
                    3 => Shape::Triangle.vtk_type().into(),
                    _ => Shape::Quadrilateral.vtk_type().into(),
                };
                write_element(out, code, &nodes)?;
                writeln!(out)?;
            }
        }
        out.flush()
    }
}

fn write_element(out: &mut impl Write, code: u64, nodes: &[u32]) -> Result<()> {
    write!(out, "{code}")?;
    nodes.iter().try_for_each(|node| write!(out, " {node}"))
}
