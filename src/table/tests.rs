use std::path::Path;

use super::*;

fn values(table: &Table) -> Vec<Vec<f64>> {
    table.rows().map(|row| row.values.clone()).collect()
}

#[test]
fn every_dialect_gives_the_same_numbers_and_names() {
    for text in [
        "x cp\n1 -0.5\n0.25 2",
        "Run 7, tunnel 2\n\n  X\tCp \n1\t\t-0.5\n\n.25   2.0D+00  # tap 2\n",
        "# x cp\n1 −0.5\n0.25 2\n\x1a",
        "x,cp\n1,-0.5\n0.25, 2,\n,,\n",
        "\"x\",\"cp\"\n\"1\",\"-0,5\"\n\"0,25\",\"2\"",
        "sep=;\nx;cp\n1;-0,5\n0,25;2",
        "x\tcp\n1\t-0,5\n0,25\t2",
        "x cp\n2\n1 -0,5\n0,25 2\nEND",
        "x,cp\n[m],-\n2,\n#0.5,3\n#NOTE! 2 taps\n1,-0.5\n0.25,2",
        "x cp\nMach 0.8\n1 -0.5\n0.25 2",
        "  x    cp\n ---- ------\n 1.00000-0.50000\n 0.25 2",
        "VARIABLES = x, cp\nZONE I=2\n1 -0.5 0.25\n2",
        "VARIABLES = x, cp\nZONE\n1\n-0.5\n0.25, 1*2",
        "VARIABLES = x, cp\nZONE I=2, DATAPACKING=BLOCK\n1 0.25\n-0.5 2",
        "side,x,cp\nupper,1,-0.5\nlower,0.25,2",
        "VARIABLES = \"x\"\n\"cp\"\nZONE T=\"a=b, I=9\"\nI=2, J=1\nDATAPACKING=POINT\n1 -0.5\n0.25 2",
    ] {
        let table = parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(values(&table), [[1.0, -0.5], [0.25, 2.0]], "{text:?}");
        assert_eq!((table.column("X"), table.column("CP")), (Some(0), Some(1)), "{text:?}");
    }
}

#[test]
fn a_delimiter_in_quotes_is_part_of_its_field() {
    let table = parse(
        r#"tap, "x, in ""c"" units", cp
        "a, ""b"", c", " 1 ", 2
        bore 3/8", 3, 4"#,
    )
    .unwrap();
    assert_eq!(table.columns, [r#"x, in "c" units"#, "cp"]);
    assert_eq!(values(&table), [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn a_title_with_numbers_in_it_is_not_data() {
    for title in ["NACA 0012", "4412", "RAE 2822 12.1%", "Mach 0.8 1.25", "2032c"] {
        let table = parse(&format!("{title}\n1 0\n0 0")).unwrap();
        assert_eq!(values(&table), [[1.0, 0.0], [0.0, 0.0]], "{title}");
    }
}

#[test]
fn notes_after_the_rows_and_the_domain_line_of_mses_are_not_data() {
    for text in [
        "1 0\n0 0\n\nThickness: 12.1%\n20 nov 2005",
        "1 0\n0 0\n12% thick at 30%\n1998 revision\n3.5.1998 checked",
        "1 0\n0 0\n\n2 4 digit series",
        "name\n-2 3 -2.5 3.5\n1 0\n0 0",
    ] {
        assert_eq!(values(&parse(text).unwrap()), [[1.0, 0.0], [0.0, 0.0]]);
    }
}

#[test]
fn headings_and_zone_records_start_zones() {
    for text in ["upper\n1 2\nlower\n3 4", "zone t=upper\n1 2\nZONE T=\"lower\", I=1\n3 4"] {
        let table = parse(text).unwrap();
        let titles = Vec::from_iter(table.zones.iter().map(|zone| zone.title.as_deref()));
        assert_eq!(titles, [Some("upper"), Some("lower")]);
        assert_eq!(table.zones[1].rows, [Row { line: 4, values: vec![3.0, 4.0] }]);
    }
}

#[test]
fn doubtful_lines_are_refused_by_number() {
    for (text, line, cause) in [
        ("1 2\n3 4 5", 2, "has 3 values"),
        ("1 2\nabout 3\n5 6", 2, "neither a row"),
        ("1 2\nl.0 4", 2, "not a finite number"),
        ("1 2\n3 4 end", 2, "has 3 values"),
        ("1 2\n3", 2, "has 1 values"),
        ("title\n1.0 0.O1\n1 2", 2, "not a finite number"),
        ("1 2\nNaN NaN", 2, "not a finite number"),
        ("1 1e999\n1 2", 1, "not a finite number"),
        ("1,2\n#DIV/0!,4\n5,6", 2, "#DIV/0!"),
        ("1;#N/A\n3;4", 1, "#N/A"),
        ("x,y\nabout 1,2\n3,4", 2, "mistyped"),
        ("x y\n１．０ 2\n3 4", 2, "mistyped"),
        ("x,y\n1.0,\n3,4", 2, "missing"),
        ("variables=x,y\nl.0 2\n3 4", 2, "mistyped"),
        ("1,2,3\n1,,3", 2, "missing"),
        ("0.5;1\n1,000;2", 2, "decimal comma"),
        ("1.000,5;1", 1, "not a finite number"),
        ("x,y\n1,2\ny,x\n3,4", 3, "columns change"),
        ("x,y,z\nl,2,3\n1,2,3", 3, "first row has text"),
        ("variables=x,y,z\n1 2", 2, "3 variables"),
        ("zone i=3\n1 2\n3 4", 1, "declares 3"),
        ("variables=x,y\nzone i=2\n1 2\n3", 4, "in the middle of a row"),
        ("variables=x,y\nzone\n1 2\n3\n5 6\n7", 5, "is missing"),
        ("variables=x,y\nzone i=1\n99999999999*1", 3, "million values"),
        ("variables=x,y\nzone\nl.0 2\n3 4", 3, "mistyped"),
        ("x,a,b\n1,2,3\n4,5", 3, "has 2 values"),
        ("zone i=2, f=block\n1 2\n3 4", 1, "point format"),
    ] {
        let error = parse(text).expect_err(text).to_string();
        assert!(
            error.contains(cause) && error.contains(&format!("line {line}\n")),
            "{text:?}: {error}"
        );
    }
}

#[test]
fn a_column_with_a_name_may_have_empty_cells() {
    for text in ["x,a,b\n1,,3\n4,5,\n", "x\ta\tb\n1\t\t3\n4\t5\t\n", "x;a;b\n1,0;;3\n4;5;\n;;"] {
        let found = format!("{:?}", values(&parse(text).unwrap()));
        assert_eq!(found, "[[1.0, NaN, 3.0], [4.0, 5.0, NaN]]", "{text:?}");
    }
}

#[test]
fn tecplots_values_are_the_same_however_they_are_wrapped_and_repeated() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let (width, count, is_block) = (random.usize(2..5), random.usize(1..9), random.bool());
        let mut row = || Vec::from_iter((0..width).map(|_| f64::from(random.i8(-1..2)) / 2.0));
        let rows = Vec::from_iter((0..count).map(|_| row()));
        let (packing, stream): (_, Vec<_>) = match is_block {
            true => ("BLOCK", (0..width).flat_map(|i| rows.iter().map(move |it| it[i])).collect()),
            false => ("POINT", rows.concat()),
        };
        let names = ["a", "b", "c", "d"][..width].join(" ");
        let mut text = format!("VARIABLES = {names}\nZONE I={count}, F={packing}\n");
        for run in stream.chunk_by(|a, b| a == b) {
            let repeats = if run.len() > 1 { format!("{}*", run.len()) } else { String::new() };
            text +=
                &format!("{repeats}{:.1}{}", run[0], [" ", ", ", "\n", "\t"][random.usize(..4)]);
        }
        assert_eq!(values(&parse(&text).unwrap()), rows, "{text}");
        let cut = &text[..text.trim_end().rfind([' ', '\n', '\t']).unwrap()];
        assert!(parse(cut).is_err(), "{cut}");
    }
}

#[test]
fn random_text_is_refused_or_gives_even_rows() {
    let pieces = [
        "1",
        "0.5",
        ",",
        ";",
        " ",
        "\t",
        "\n",
        "\n",
        "\"",
        "x",
        "é",
        "#",
        "zone ",
        "i=",
        "variables=",
        "-",
        "2*",
        "variables=x,y\nzone f=block\n",
        "x,y,z\n",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let text: String =
            (0..random.usize(..20)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if let Ok(table) = parse(&text) {
            assert!(table.rows().all(|row| row.values.len() == table.width()), "{text:?}");
            assert!([0, table.width()].contains(&table.columns.len()), "{text:?}");
        }
    }
}

#[test]
fn the_onera_wind_tunnel_file_has_seven_sections() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/onera-m6/case_2308.dat");
    if !path.exists() {
        assert!(std::env::var_os("CI").is_none(), "{} is missing", path.display());
        return eprintln!("skipped: {} is missing", path.display());
    }
    let table = read(&path).unwrap();
    assert_eq!(table.columns, ["Section", "Tap", "X/L", "Z/L", "CP"]);
    assert_eq!((table.zones.len(), table.zones[0].rows.len()), (7, 34));
    assert_eq!(table.zones[0].rows[0].values[4], 0.10141);
}

#[test]
fn a_spreadsheets_percentages_and_padded_gaps_are_read() {
    let table = parse("Tap,x/c,Cp\n1,10%,-0.5\n2,50%,0.25 % a remark").unwrap();
    assert_eq!(values(&table), [[1.0, 0.1, -0.5], [2.0, 0.5, 0.25]]);
    let rows = values(&parse("x/c;Cp upper;Cp lower;\n0,1;-1,2;0,05;\n0,3;-1,5;;\n;;;").unwrap());
    assert!(rows[1][..2] == [0.3, -1.5] && rows[1][2].is_nan(), "{rows:?}");
}

#[test]
fn a_table_with_too_many_lines_or_values_is_refused_unread() {
    for (text, cause) in [
        ("0 1\n".repeat(500_001), "500001 lines"),
        ("0 ".repeat(2_000_001), "2000001 values"),
        (",".repeat(2_000_001), "2000001 values"),
    ] {
        assert!(parse(&text).unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert_eq!(parse(&"0,1\n".repeat(500_000)).unwrap().rows().count(), 500_000);
}
