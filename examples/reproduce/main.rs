//! Regenerates the gallery in `reports/`: every study and benchmark of the paper.
//!
//! It drives the `fcfv` program through its command line, as a user would. `sections` says what
//! to solve and show, `lab` solves and draws it, and `page` writes it into the gallery.

mod job;
mod lab;
mod options;
mod page;
mod process;
mod sections;
mod su2;

use std::process::ExitCode;
use std::time::Instant;

use lab::Lab;
use options::Options;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The repository, in which `cases/` and `reports/` are.
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The gallery is committed, so it must stay small.
const MAX_MEGABYTES: f64 = 15.0;

/// Returns what went wrong on the way.
fn reproduce(options: &Options) -> Result<Vec<String>> {
    let fcfv = match &options.fcfv {
        Some(program) => program.clone(),
        None => process::build_fcfv()?,
    };
    let mut faults = Vec::new();
    for (name, section) in sections::ALL {
        if !options.wants(name) {
            continue;
        }
        eprintln!("== {name}");
        let start = Instant::now();
        let mut lab = Lab::new(options, &fcfv, name)?;
        section(&mut lab);
        faults.extend(lab.publish()?);
        eprintln!("== {name} took {:.0} s", start.elapsed().as_secs_f64());
    }
    let megabytes = page::bytes_under(&options.out) as f64 / 1e6;
    let gallery = options.out.join("README.md");
    println!("{} ({megabytes:.1} MB with its figures)", gallery.display());
    if megabytes > MAX_MEGABYTES {
        faults.push(format!("the gallery is over {MAX_MEGABYTES} MB"));
    }
    Ok(faults)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.iter().any(|word| word == "--help" || word == "-h") {
        println!("{}", options::usage());
        return ExitCode::SUCCESS;
    }
    match Options::parse(arguments).and_then(|options| reproduce(&options)) {
        Ok(faults) => {
            faults.iter().for_each(|fault| eprintln!("failed: {fault}"));
            ExitCode::from(u8::from(!faults.is_empty()))
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
