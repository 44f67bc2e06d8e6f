use super::*;

/// A reference with this content, in a folder that lasts as long as the first value.
fn reference(content: &str) -> (TempDir, Reference) {
    let dir = tempdir().unwrap();
    let file = dir.path().join("tunnel.dat");
    fs::write(&file, content).unwrap();
    (dir, Reference { file, credit: Some("Measured by the tunnel".into()), ..Reference::default() })
}

fn close(found: &[[f64; 2]], expected: &[[f64; 2]]) -> bool {
    let mut pairs = found.iter().flatten().zip(expected.iter().flatten());
    found.len() == expected.len() && pairs.all(|(a, b)| (a - b).abs() < 1e-9)
}

#[test]
fn every_way_to_write_a_cp_curve_gives_the_same_points() {
    let (dir, _) = run(&samples::ring(8), "roe", PlotSettings::default());
    for content in [
        "x,cp\n-0.25,0.5\n0.5,-1\n",
        "x/c;Cp\n0,25;0,5\n1;-1\n",
        "Run 7\nX/C(%)  -Cp\n25 -0.5\n100 1\n",
        "NACA 0012\n Alfa =   4.00000 Re =  5000000.000 Xflap,Yflap =  0.000000  0.000000\n\
         #    x        y        Cp  \n  0.25000  0.05000  0.50000\n  1.00000  0.00000 -1.00000\n",
        "\"Pressure_Coefficient\",\"Points:0\",\"Points:1\",\"Points:2\"\n0.5,-0.25,0.4,0\n-1,0.5,0,0\n",
        "25 0.5\n100 -1\n",
        "\"PointID\",\"x\",\"y\",\"Density\",\"Pressure_Coefficient\"\n7, -0.25, 0.4, 1.2, 0.5\n8, 0.5, 0, 1.1, -1\n",
    ] {
        let (_keep, reference) = reference(content);
        let (folders, out) = (vec![dir.path().to_owned()], dir.path().to_owned());
        redraw(&Redraw { folders, out, references: vec![reference], ..Redraw::default() }).unwrap();
        let points = plotted(&dir, "cp", "Cp", "tunnel");
        assert!(close(&points, &[[-0.25, 0.5], [0.5, -1.0]]), "{content}: {points:?}");
        assert!(text(&dir, "cp.svg").contains("tunnel: Measured by the tunnel"));
    }
}

/// The report of a ring with this reference, and its warnings.
fn with_reference(content: &str) -> (TempDir, Warnings) {
    let (_keep, reference) = reference(content);
    let plots = PlotSettings { references: vec![reference], ..PlotSettings::default() };
    run(&samples::ring(8), "roe", plots)
}

#[test]
fn each_column_or_zone_of_cp_is_a_curve() {
    for (content, names) in [
        ("x/c,Cp_upper,Cp_lower\n0.25,-1,2\n1,0,\n", ["Cp_upper", "Cp_lower"]),
        ("x/c,cp,cp\n0.25,-1,2\n1,0,\n", ["cp 1", "cp 2"]),
        ("xu;Cpu;xl;Cpl\n25;-1;25;2\n100;0;;\n", ["Cpu", "Cpl"]),
        ("x/c\tCp (exp)\tx/c\tCp CFD\n0.25\t-1\t\t\n1\t0\t0.25\t2\n", ["Cp (exp)", "Cp CFD"]),
        ("x/c cp\nupper\n0.25 -1\n1 0\nlower\n0.25 2\n", ["upper", "lower"]),
    ] {
        let (dir, warnings) = with_reference(content);
        let [upper, lower] =
            names.map(|name| plotted(&dir, "cp", "Cp", &format!("tunnel, {name}")));
        assert!(close(&upper, &[[-0.25, -1.0], [0.5, 0.0]]), "{content}: {upper:?}");
        assert!(close(&lower, &[[-0.25, 2.0]]), "{content}: {lower:?}");
        assert_eq!(warnings, Warnings::new());
    }
}

#[test]
fn whatever_is_not_drawn_is_named() {
    for (content, warning) in [
        ("rig,x,y,cp,cp_err,q\nA,0,0,1,0.1,5\n", r#"not drawn: "cp_err", "q", "rig""#),
        ("alpha,cl\n0,0.1\n", "fits none of these plots"),
    ] {
        let (_, warnings) = with_reference(content);
        assert!(warnings[0].contains(warning), "{warnings:?}");
    }
}

#[test]
fn the_polars_of_xfoil_and_xflr5_give_lift_drag_and_moment() {
    let titles = " XFOIL Version 6.99\n\n Calculated polar for: NACA 2412\n\n \
        1 1 Reynolds number fixed   Mach number fixed\n xtrf =   1.000 (top)  1.000 (bottom)\n \
        Mach =   0.000     Re =     1.000 e 6     Ncrit =   9.000\n\n alpha  CL  CD  CDp  CM ";
    for (names, values) in [("Top_Xtr Bot_Xtr", ""), ("Top Xtr Bot Xtr  Cpmin", " -1.0 0.0 0.3")] {
        let (_keep, reference) = reference(&format!(
            "{titles}{names}\n ------ -------- ------- ------- ------- ------- -------\n \
             2.000 0.4500 0.00580 0.00070 -0.0480 0.5200 0.9700{values}\n"
        ));
        let data = crate::report::reference::load(&[reference], &mut Warnings::new());
        let points = |x, y| Vec::from_iter(data[0].columns(x, y).into_iter().map(|it| it.points));
        assert_eq!(points("alpha", "cm"), [[[2.0, -0.048]]]);
        assert_eq!(points("cd", "cl"), [[[0.0058, 0.45]]]);
    }
}

#[test]
fn incidence_is_found_with_its_unit() {
    for name in ["alpha, deg", "AoA [°]", "alpha_deg", "α"] {
        let (_keep, reference) = reference(&format!("\"{name}\",C_L\n2,0.5\n"));
        let data = crate::report::reference::load(&[reference], &mut Warnings::new());
        assert_eq!(data[0].columns("alpha", "cl")[0].points, [[2.0, 0.5]], "{name}");
    }
}

#[test]
fn zones_stations_and_whole_surfaces_all_find_their_sections() {
    for content in [
        "VARIABLES = \"X/L\", \"CP\"\nZONE T=\"a\"\n0.5 1\nZONE T=\"b\"\n0.25 2\n",
        "eta,x/c,cp\n0.8,0.25,2\n0.6,0.1,9\n0.4,0.5,1\n",
        "x,y,z,cp\n0.71,0.6,0,1\n0.76,1.2,0,2\n0.9,0.9,0,9\n",
    ] {
        let (_keep, reference) = reference(content);
        let plots = PlotSettings {
            sections: vec![0.4, 0.8],
            references: vec![reference],
            ..PlotSettings::default()
        };
        let (dir, warnings) = run(&samples::wing(8, 2), "roe", plots);
        assert_eq!(warnings, Warnings::new());
        assert!(close(&plotted(&dir, "cp", "y/b = 0.4", "tunnel"), &[[0.5, 1.0]]), "{content}");
        assert!(close(&plotted(&dir, "cp", "y/b = 0.8", "tunnel"), &[[0.25, 2.0]]), "{content}");
    }
}

#[test]
fn zones_go_to_cuts_in_order_with_a_warning_if_their_numbers_differ() {
    let (_keep, reference) = reference("VARIABLES = x, density\nZONE\n0.5 1\nZONE\n0.25 2\n");
    let (dir, warnings) =
        run(&samples::ring(8), "roe", PlotSettings { references: vec![reference], ..cut_at(1.0) });
    assert_eq!(plotted(&dir, "cuts", "y = 1", "tunnel"), [[0.5, 1.0]]);
    assert!(warnings[0].contains("2 zones for 1 cuts"), "{warnings:?}");
}

#[test]
fn a_missing_reference_is_an_error_unless_it_is_optional() {
    let missing =
        |optional| vec![Reference { file: "absent.csv".into(), optional, ..Reference::default() }];
    assert!(check_references(&missing(false)).unwrap_err().to_string().contains("absent.csv"));
    check_references(&missing(true)).unwrap();
    let (dir, warnings) = run(
        &samples::ring(8),
        "roe",
        PlotSettings { references: missing(true), ..PlotSettings::default() },
    );
    assert!(
        warnings[0].contains("absent.csv is missing")
            && text(&dir, "report.html").contains(&warnings[0])
    );
}

#[test]
fn a_reference_with_nothing_to_plot_is_refused() {
    for (content, cure) in
        [("a,b,c\n1,2,3\n", "name the columns"), ("PointID,x,y,Density\n1,2,3,4\n", "SU2")]
    {
        let (_keep, reference) = reference(content);
        assert!(check_references(&[reference]).unwrap_err().to_string().contains(cure));
    }
}

#[test]
fn potential_flow_has_its_stagnation_points_and_a_peak_of_minus_three() {
    let (dir, _) = run(
        &samples::ring(8),
        "roe",
        PlotSettings { potential_flow: true, ..PlotSettings::default() },
    );
    let curve = plotted(&dir, "cp", "Cp", "potential flow");
    let ends_and_middle = [curve[0], curve[curve.len() / 2], curve[curve.len() - 1]];
    assert!(close(&ends_and_middle, &[[-0.5, 1.0], [0.0, -3.0], [0.5, 1.0]]));
}
