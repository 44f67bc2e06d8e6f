//! A part of a grid, cut out as a grid of its own.

use super::cells::{BOUNDARY, Face, Grid, Numbering};

impl<const D: usize> Grid<D> {
    /// The `seeds` and up to `rings` layers of cells round them, in order. Layers are added only
    /// while the whole stays within `most` cells.
    pub fn surroundings(&self, seeds: Vec<u32>, rings: usize, most: usize) -> Vec<u32> {
        let (mut cells, mut taken) = (seeds, vec![false; self.cells.len()]);
        cells.iter().for_each(|&cell| taken[cell as usize] = true);
        let mut front = 0..cells.len();
        for _ in 0..rings {
            for index in front.clone() {
                for other in self.neighbours(cells[index] as usize) {
                    if !std::mem::replace(&mut taken[other], true) {
                        cells.push(other as u32);
                    }
                }
            }
            if cells.len() > most {
                cells.truncate(front.end);
                break;
            }
            front = front.end..cells.len();
        }
        cells.sort_unstable();
        cells
    }

    /// The grid of the sorted `cells`, and its cells' and faces' numbers in this one. Faces that
    /// lead to other cells become the boundary `cut`.
    pub fn cut_out(&self, cells: Vec<u32>, cut: usize) -> (Self, Numbering) {
        let mut places = vec![BOUNDARY + cut as u32; self.cells.len()];
        cells.iter().zip(0..).for_each(|(&cell, place)| places[cell as usize] = place);
        let (mut faces, mut centroids, mut seams, mut numbers) = (vec![], vec![], vec![], vec![]);
        for (&cell, left) in cells.iter().zip(0..) {
            for &side in self.sides.of(cell as usize) {
                let (face, other) = self.across(side);
                let right = other.map_or(self.faces[face].right, |other| places[other]);
                if right > left {
                    faces.push(Face::new(left, right, self.area_vector(side)));
                    centroids.push(self.plain().centroid_beside(cell as usize, face));
                    seams.extend(
                        self.has_seams().then(|| self.seam(side).filter(|_| right < BOUNDARY)),
                    );
                    numbers.push(face as u32);
                }
            }
        }
        let shapes = cells.iter().map(|&cell| &self.cells[cell as usize]);
        let shapes = shapes.map(|cell| (cell.centroid, cell.volume)).collect();
        let way = |&cell: &u32| self.from_walls.get(cell as usize).copied();
        let grid = Self {
            agglomerated: self.agglomerated,
            from_walls: cells.iter().filter_map(way).collect(),
            motions: self.motions.clone(),
            seams,
            ..Self::connect(shapes, faces, centroids)
        };
        (grid, Numbering { cells, faces: numbers, twins: Vec::new() })
    }
}
