//! Grids, their agglomerations and their stencils, on distorted cells of every shape.

use fastrand::Rng;
use nalgebra::{SMatrix, SVector};

use super::vector::{distance, inner};
use super::{Grid, Stencil};
use crate::machine::parallel::tests::on_threads;
use crate::{Case, Mesh};

const PLANE: [&str; 2] = ["triangle", "quadrilateral"];
const SOLID: [&str; 4] = ["tetrahedron", "hexahedron", "prism", "pyramid"];

fn mesh(keys: &str) -> std::sync::Arc<Mesh> {
    let case = Case::parse(&format!("mesh = {{ {keys} }}\nflow.mach = 0.5"));
    case.unwrap().prepare().unwrap().mesh
}

/// The unit square or cube, with a reference length of 1.
fn lattice<const D: usize>(shape: &str, more: &str) -> Grid<D> {
    let (generator, divisions) = if D == 2 { ("square", 24) } else { ("cube", 8) };
    let keys =
        format!("generate = '{generator}', shape = '{shape}', divisions = {divisions}, {more}");
    Grid::new(&mesh(&keys), 1.0, &[]).0
}

fn distorted<const D: usize>(shape: &str) -> Grid<D> {
    lattice(shape, "distorted = true")
}

/// Each cell is closed, and the grid has the volume, centroid and sides of the unit square or cube.
fn assert_fills_the_unit_box<const D: usize>(grid: &Grid<D>) {
    for (index, cell) in grid.cells.iter().enumerate() {
        let sides = grid.sides.of(index).iter();
        let gap =
            std::array::from_fn(|i| sides.clone().map(|&side| grid.area_vector(side)[i]).sum());
        assert!(distance::<D>(&gap, &[0.0; D]) < 1e-13 * cell.surface);
        assert!(cell.volume > 0.0);
    }
    assert!((grid.cells.iter().map(|cell| cell.volume).sum::<f64>() - 1.0).abs() < 1e-12);
    for i in 0..D {
        let moment: f64 = grid.cells.iter().map(|cell| cell.volume * cell.centroid[i]).sum();
        assert!((moment - 0.5).abs() < 1e-12);
    }
    let mut areas = vec![0.0; 2 * D];
    for (face, boundary) in grid.boundary_faces() {
        areas[boundary] += grid.faces[face].area;
    }
    assert!(areas.iter().all(|area| (area - 1.0).abs() < 1e-12), "{areas:?}");
    assert!(grid.faces.is_sorted_by_key(|face| face.left()));
    assert!(grid.faces.iter().all(|face| face.right().is_none_or(|right| right > face.left())));
}

fn assert_agglomerates<const D: usize>(mut grid: Grid<D>) {
    assert_fills_the_unit_box(&grid);
    while grid.cells.len() > 30 {
        let (coarse, groups) = grid.agglomerate(D);
        assert!(3 * coarse.cells.len() < grid.cells.len());
        assert_fills_the_unit_box(&coarse);
        for (group, cell) in coarse.cells.iter().enumerate() {
            let members = groups.members.of(group).iter();
            let volume: f64 = members.map(|&member| grid.cells[member as usize].volume).sum();
            assert!((cell.volume - volume).abs() < 1e-14);
        }
        grid = coarse;
    }
}

#[test]
fn agglomerated_cells_close_and_keep_the_volume_and_the_boundaries() {
    PLANE.map(distorted::<2>).into_iter().for_each(assert_agglomerates);
    SOLID.map(distorted::<3>).into_iter().for_each(assert_agglomerates);
    assert_agglomerates(lattice::<2>("triangle", "stretching = 1000"));
}

#[test]
fn a_grid_is_its_mesh_in_units_of_the_reference_length() {
    let mesh = mesh("generate = 'cube', divisions = 3, distorted = true");
    let (grid, numbering) = Grid::<3>::new(&mesh, 0.5, &[]);
    for (cell, &own) in grid.cells.iter().zip(&numbering.cells) {
        let own = mesh.cell_geometry(crate::mesh::CellId(own));
        assert_eq!((cell.centroid, cell.volume), (own.centroid.map(|x| 2.0 * x), 8.0 * own.volume));
    }
    for (index, &own) in numbering.faces.iter().enumerate() {
        let (face, own) = (&grid.faces[index], mesh.face_geometry(crate::mesh::FaceId(own)));
        assert!((face.area - 4.0 * own.area()).abs() < 1e-14);
        assert!(inner(&face.normal, &grid.offset(face.left(), index)) > 0.0);
    }
}

#[test]
fn the_threads_parts_hold_every_cell_and_face_once() {
    let mesh = mesh("generate = 'square', divisions = 50");
    for threads in 1..=8 {
        let grid = on_threads(threads, || Grid::<2>::new(&mesh, 1.0, &[]).0);
        assert_eq!(grid.parts.len(), threads);
        assert!(grid.parts.iter().flat_map(|part| part.cells.clone()).eq(0..mesh.cell_count()));
        assert!(grid.parts.iter().flat_map(|part| part.faces.clone()).eq(0..mesh.face_count()));
        for part in &grid.parts {
            assert!(
                grid.faces[part.faces.clone()].iter().all(|face| part.cells.contains(&face.left()))
            );
        }
    }
}

/// With `mirror`, the boundary x = 0 is one, and the field is even in x.
fn assert_exact_for_linear_fields<const D: usize>(grid: &Grid<D>, mirror: bool) {
    let left = grid.boundary_faces().find(|&(face, _)| grid.faces[face].normal[0] < -0.99);
    let stencil = Stencil::new(grid, false, |boundary| mirror && boundary == left.unwrap().1);
    assert_eq!(stencil.images.items().is_empty(), !mirror);
    let slope: [f64; D] = std::array::from_fn(|i| [if mirror { 0.0 } else { 2.0 }, -3.0, 0.7][i]);
    let field = |cell: usize| inner(&slope, &grid.cells[cell].centroid);
    for cell in 0..grid.cells.len() {
        let terms = stencil.terms.of(cell).iter();
        let along = |i: usize| {
            terms
                .clone()
                .map(|term| term.weight[i] * (field(term.other as usize) - field(cell)))
                .sum()
        };
        let found = std::array::from_fn(along);
        assert!(distance(&found, &slope) < 1e-8, "{found:?} at {:?}", grid.cells[cell].centroid);
    }
}

#[test]
fn gradients_of_linear_fields_are_exact_on_every_shape() {
    for mirror in [false, true] {
        for shape in PLANE {
            assert_exact_for_linear_fields(&distorted::<2>(shape), mirror);
            assert_exact_for_linear_fields(&distorted::<2>(shape).agglomerate(2).0, mirror);
            assert_exact_for_linear_fields(&lattice::<2>(shape, "stretching = 1000"), mirror);
        }
        for shape in SOLID {
            assert_exact_for_linear_fields(&distorted::<3>(shape), mirror);
        }
    }
}

/// A random field's changes from each cell to each of its faces, after `map` has moved the grid.
fn changes_to_faces<const D: usize>(shape: &str, map: SMatrix<f64, D, D>) -> Vec<f64> {
    let mut grid = distorted::<D>(shape);
    let centroids = grid.cells.iter_mut().map(|cell| &mut cell.centroid);
    for point in centroids.chain(&mut grid.face_centroids) {
        *point = (map * SVector::from(*point)).into();
    }
    let (stencil, mut random) = (Stencil::new(&grid, false, |_| false), Rng::with_seed(3));
    let field: Vec<_> = grid.cells.iter().map(|_| random.f64()).collect();
    let sides = (0..field.len())
        .flat_map(|cell| grid.sides.of(cell).iter().map(move |side| (cell, side / 2)));
    let change = |(cell, face): (usize, u32)| {
        let offset = grid.offset(cell, face as usize);
        let terms = stencil.terms.of(cell).iter();
        terms
            .map(|term| inner(&term.weight, &offset) * (field[term.other as usize] - field[cell]))
            .sum()
    };
    sides.map(change).collect()
}

fn assert_affine_invariance<const D: usize>(shape: &str) {
    let (plain, mut random) =
        (changes_to_faces::<D>(shape, SMatrix::identity()), Rng::with_seed(5));
    for aspect in [1.0, 1e2, 1e4, 1e7, 1e7] {
        // A shear, a squeeze along some of the axes, and another shear.
        let [before, after] = [(); 2].map(|()| {
            SMatrix::<f64, D, D>::identity() + SMatrix::from_fn(|_, _| 0.6 * (random.f64() - 0.5))
        });
        let thin = random.usize(1..D);
        let squeeze =
            SMatrix::from_diagonal(&SVector::from_fn(
                |i, _| if i < thin { 1.0 / aspect } else { 1.0 },
            ));
        let mapped = changes_to_faces(shape, after * squeeze * before);
        let worst = plain.iter().zip(mapped).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        // The mapped coordinates themselves lose as many digits as the aspect ratio has.
        assert!(worst < 1e-12 * aspect, "{worst} on {shape} at {aspect}");
    }
}

#[test]
fn values_at_the_faces_do_not_change_under_any_affine_map() {
    PLANE.into_iter().for_each(assert_affine_invariance::<2>);
    SOLID.into_iter().for_each(assert_affine_invariance::<3>);
}

#[test]
fn wall_distances_about_a_cylinder_are_radial() {
    const REACH: f64 = 2.0;
    let (grid, _) = Grid::<2>::new(&mesh("generate = 'cylinder', cells = 3000"), 1.0, &[]);
    let walls = grid.boundary_faces().filter(|&(_, boundary)| boundary == 0);
    let found = grid.nearest_walls(walls.map(|(face, _)| face), REACH);
    for (cell, found) in grid.cells.iter().zip(found) {
        let found = found.map_or(REACH, |(distance, _)| distance);
        let expected = (distance(&cell.centroid, &[0.0; 2]) - 0.5).min(REACH);
        assert!((found / expected - 1.0).abs() < 0.15, "{found} for {expected}");
    }
}

#[test]
fn a_patch_is_closed_and_its_cut_is_a_boundary() {
    const CUT: usize = 4;
    let grid = lattice::<2>("quadrilateral", "");
    let is_in_first_column = |&cell: &u32| grid.cells[cell as usize].centroid[0] < 1.0 / 24.0;
    let column: Vec<_> = (0..24 * 24).filter(is_in_first_column).collect();
    assert_eq!(grid.surroundings(column.clone(), 9, 24 * 3 + 23).len(), 24 * 3);

    let (patch, numbering) = grid.cut_out(grid.surroundings(column, 5, usize::MAX), CUT);
    assert!((patch.cells.iter().map(|cell| cell.volume).sum::<f64>() - 0.25).abs() < 1e-14);
    for (cell, &original) in patch.cells.iter().zip(&numbering.cells) {
        assert!((cell.surface - grid.cells[original as usize].surface).abs() < 1e-14);
    }
    let cut = patch.boundary_faces().filter(|&(_, boundary)| boundary == CUT);
    let outward = cut.map(|(face, _)| patch.faces[face].normal[0] * patch.faces[face].area);
    assert!((outward.sum::<f64>() - 1.0).abs() < 1e-14);
}

/// The limiter takes what a fit leaves for a shock. Round a curved wall the next cell lies hundreds of
/// thicknesses below a cell's own plane, which must not count.
#[test]
fn a_fit_that_follows_walls_leaves_nothing_of_a_field_that_is_linear_in_their_distance() {
    let mesh = mesh("generate = 'cylinder', cells = 3000, first_height = 1e-6, growth = 1.5");
    let mut grid = Grid::<2>::new(&mesh, 1.0, &[]).0;
    let radii = Vec::from_iter(grid.cells.iter().map(|cell| distance(&cell.centroid, &[0.0; 2])));
    let ways = grid.cells.iter().zip(&radii);
    grid.from_walls = ways.map(|(cell, r)| cell.centroid.map(|x| x * (1.0 - 0.4 / r))).collect();
    let stencil = Stencil::new(&grid, true, |_| false);
    let thin = Vec::from_iter((0..radii.len()).filter(|&cell| grid.plain().roundness(cell) < 1e-3));
    assert!(thin.len() > 100);
    for cell in thin {
        let (terms, rise) =
            (stencil.terms.of(cell), |other: u32| radii[other as usize] - radii[cell]);
        let slope = [0, 1].map(|i| terms.iter().map(|it| it.weight[i] * rise(it.other)).sum());
        let around = stencil.around(grid.plain(), cell);
        for term in around.terms() {
            assert!(
                (inner(&slope, &around.offset(&term)) - rise(term.other() as u32)).abs() < 1e-10
            );
        }
    }
}
