//! A duct's inlets must push harder than its outlets push back.

use super::conditions::Line;
use super::document::{Entry, Reader};
use super::profiles::Head;
use crate::assemble::settings::Settings;
use crate::mesh::Mesh;

/// Refuses a steady flow that only total inlets drive, if none of them can. `find` gives the boundary
/// of a name.
pub(super) fn check(
    lines: &[(&Entry, Line<'_, '_>)],
    mesh: &Mesh,
    settings: &Settings,
    find: impl Fn(&str) -> Option<usize>,
    reader: &Reader<'_>,
) {
    let heads = lines.iter().filter_map(|(entry, line)| Some((*entry, line.keys.head.as_ref()?)));
    let (inlets, outlets): (Vec<_>, Vec<_>) = heads.partition(|it| matches!(it.1, Head::Supply(_)));
    let drivers = settings.conditions.iter().filter(|it| it.drives).count();
    if settings.time.is_some() || inlets.len() != drivers || outlets.is_empty() {
        return;
    }
    let faces = mesh.faces_by_boundary();
    let pressures = |ends: &[(&Entry, &Head)]| {
        let mut all = Vec::new();
        for (entry, head) in ends {
            let own = find(&entry.key).into_iter().flat_map(|boundary| &faces[boundary]);
            let sites = own.map(|&face| settings.site(mesh.face_geometry(face).centroid));
            all.extend(sites.map(|site| head.at(&site, settings.flow.gamma)));
        }
        all.into_iter()
    };
    if let Some(supply) = pressures(&inlets).reduce(f64::max)
        && let Some(back) = pressures(&outlets).reduce(f64::min)
        && supply <= back
    {
        let [supply, back] = [supply as f32, back as f32];
        let message = format!(
            "no gas can come in: the inlet's total pressure, {supply}, is not above the outlet's pressure, {back}"
        );
        let help =
            "raise total_pressure, or lower the outlet's pressure; both are over the static p∞";
        reader.report(inlets[0].0.key_place.fault(message).help(help));
    }
}
