//! `[plots]`: what the report draws besides its standard plots.

use super::document::{Bounds, Field, Section, Value};
use crate::post::Variable;
use crate::report::{Cut, FieldPicture, Line, PlotSettings, Quantity, Reference, Window};

/// The most cuts, sections or references, each of which makes a plot or a curve.
const MAX_ITEMS: usize = 64;
/// For `streamlines = true`.
const STREAMLINES: usize = 24;
/// A name more like a standard quantity's than this is a slip, and no further field.
const SLIP: f64 = 0.7;

pub(super) fn read(section: &Section<'_, '_>) -> PlotSettings {
    let fraction = |station: &Field<'_, '_>| station.number(Bounds::Within(-1.0, 1.0));
    PlotSettings {
        window: read_window(&section.field("window")).unwrap_or_default(),
        isolines: section.field("isolines").count(0..=200).unwrap_or(0),
        streamlines: read_streamlines(&section.field("streamlines")).unwrap_or(0),
        sonic_line: section.field("sonic_line").flag(),
        fields: read_list(&section.field("fields"), read_picture),
        mesh: section.field("mesh").flag().unwrap_or(false),
        mach_range: read_range(&section.field("mach_range")),
        pressure_range: read_range(&section.field("pressure_range")),
        cp_range: read_range(&section.field("cp_range")),
        cuts: read_list(&section.field("cuts"), read_cut),
        sections: read_list(&section.field("sections"), fraction),
        span: section.field("span").number(Bounds::Positive),
        slice: section.field("slice").number(Bounds::Any),
        view: read_view(&section.field("view")),
        potential_flow: section.field("potential_flow").flag().unwrap_or(false),
        references: read_list(&section.field("references"), read_reference),
    }
}

fn read_list<T>(field: &Field<'_, '_>, read: impl Fn(&Field<'_, '_>) -> Option<T>) -> Vec<T> {
    let items = field.each(read).unwrap_or_default();
    if items.len() > MAX_ITEMS {
        field.refuse(format!("{} has more than {MAX_ITEMS} items", field.name), "keep fewer");
    }
    items
}

fn read_window(field: &Field<'_, '_>) -> Option<Window> {
    if let Value::Text(_) = field.node?.value {
        return field.choice(&[("walls", Window::Walls), ("domain", Window::Domain)]);
    }
    let sides @ [left, right, bottom, top] =
        field.numbers(4..=4, "[left, right, bottom, top]")?.try_into().ok()?;
    if left >= right || bottom >= top {
        field.refuse("the window is empty", "write it as [left, right, bottom, top]");
    }
    Some(Window::Box(sides))
}

fn read_range(field: &Field<'_, '_>) -> Option<[f64; 2]> {
    let range @ [low, high] = field.numbers(2..=2, "[low, high]")?.try_into().ok()?;
    if low >= high {
        field.refuse(format!("{} is empty", field.name), "write it as [low, high]");
    }
    Some(range)
}

fn read_streamlines(field: &Field<'_, '_>) -> Option<usize> {
    match field.node?.value {
        Value::Flag(wanted) => wanted.then_some(STREAMLINES),
        _ => field.count(0..=200),
    }
}

/// Any name may be that of a further field, which only the solution knows.
fn read_variable(field: &Field<'_, '_>) -> Option<Variable> {
    let name = field.text()?.to_lowercase();
    let standard: Vec<_> = Variable::standard().map(|it| (it.name().to_owned(), it)).collect();
    let is_plain =
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_- ".contains(c));
    let is_near = |known: &str| strsim::normalized_damerau_levenshtein(known, &name) > SLIP;
    if is_plain && !standard.iter().any(|(known, _)| is_near(known)) {
        return Some(Variable::Other(name));
    }
    field.choice(&standard)
}

fn read_picture(field: &Field<'_, '_>) -> Option<FieldPicture> {
    if !field.is_table() {
        return Some(FieldPicture { quantity: read_variable(field)?, range: None });
    }
    let table = field.section();
    let (quantity, range) = (table.field("quantity"), read_range(&table.field("range")));
    if !quantity.is_given() {
        table.refuse(
            "the picture names no quantity",
            "write it as { quantity = \"vorticity\", range = [-5, 5] }",
        );
    }
    Some(FieldPicture { quantity: read_variable(&quantity)?, range })
}

fn read_view(field: &Field<'_, '_>) -> Option<[f64; 3]> {
    let direction = field.numbers(3..=3, "[-1, 1, 2]")?.try_into().ok()?;
    if direction == [0.0; 3] {
        field.refuse(
            "the view has no direction",
            "give a vector from the body to the viewer, as in [-1, 1, 2]",
        );
    }
    Some(direction)
}

fn read_cut(field: &Field<'_, '_>) -> Option<Cut> {
    const FORMS: &str = "write a cut as { y = 0.5 }, { x = 1.2 } or { from = [0, 0], to = [1, 1] }";
    if !field.is_table() {
        field.refuse("a cut must be a table", FORMS);
        return None;
    }
    let cut = field.section();
    let quantity = read_variable(&cut.field("quantity"));
    let point = |field: &Field<'_, '_>| {
        let given = field.numbers(2..=3, "[0.0, 0.5]")?;
        Some([given[0], given[1], given.get(2).copied().unwrap_or(0.0)])
    };
    let fields @ [x, y, z, from, to] = &["x", "y", "z", "from", "to"].map(|key| cut.field(key));
    let line = match fields.each_ref().map(Field::is_given) {
        [true, false, false, false, false] => Line::Vertical(x.number(Bounds::Any)?),
        [false, true, false, false, false] => Line::Horizontal(y.number(Bounds::Any)?),
        [false, false, true, false, false] => Line::Horizontal(z.number(Bounds::Any)?),
        [false, false, false, true, true] => {
            let (from, to) = point(from).zip(point(to))?;
            if from == to {
                cut.refuse("the cut has no length", "give two different points");
            }
            Line::Segment { from, to }
        }
        _ => {
            cut.refuse("the cut does not name one line", FORMS);
            return None;
        }
    };
    Some(Cut { line, quantity: quantity.unwrap_or(Variable::Gas(Quantity::Pressure)) })
}

fn read_reference(field: &Field<'_, '_>) -> Option<Reference> {
    let (mut reference, mut file) = (Reference::default(), field.clone());
    if field.is_table() {
        let table = field.section();
        file = table.field("file");
        if !file.is_given() {
            table.refuse("the reference names no file", "write it as { file = \"tunnel.csv\" }");
        }
        reference.label = table.field("label").text().map(str::to_owned);
        reference.credit = table.field("credit").text().map(str::to_owned);
        reference.optional = table.field("optional").flag().unwrap_or(false);
    }
    let path = if reference.optional { file.path() } else { file.file() }?;
    // The path is saved with the results, which may be drawn again from another folder.
    reference.file = std::path::absolute(&path).unwrap_or(path);
    Some(reference)
}
