//! The command line.

use std::path::{self, Path, PathBuf};
use std::time::Duration;

use crate::{ROOT, Result, process, sections};

const FLAGS: &str = "\
Usage: cargo run --release --example reproduce -- [FLAGS]

  --quick               Coarse meshes
  --only NAME,...       These sections; the rest of the gallery is kept
  --skip NAME,...       Leave these solves for later, named as in the progress lines
  --tunnel FILE         The ONERA M6's wind-tunnel pressures, case_2308.dat
  --rae2822 FILE        The RAE 2822's mesh, without which its section is kept as it is
  --su2 PROGRAM         SU2_CFD, to overlay [default: the one on the PATH, if any]
  --su2-wing            Run SU2 on the wing too
  --fcfv PROGRAM        The fcfv to drive [default: build it]
  --work DIR            Where solves are kept [default: results/reproduce, or reproduce-quick]
  --out DIR             The gallery [default: reports, or results/gallery-quick]
  --time-limit SECONDS  Stop any solve that takes longer, and report it as not converged
  --retry               Solve again what is kept but failed";

#[derive(Default)]
pub struct Options {
    pub quick: bool,
    only: Vec<String>,
    pub skip: Vec<String>,
    pub tunnel: Option<PathBuf>,
    pub rae2822: Option<PathBuf>,
    pub su2: Option<PathBuf>,
    pub su2_wing: bool,
    pub fcfv: Option<PathBuf>,
    pub work: PathBuf,
    pub out: PathBuf,
    pub time_limit: Option<Duration>,
    pub retry: bool,
}

pub fn usage() -> String {
    let names = sections::ALL.map(|(name, _)| name);
    format!("{FLAGS}\n\nSections: {}", names.join(", "))
}

fn file(name: &str) -> Result<PathBuf> {
    if !Path::new(name).is_file() {
        return Err(format!("there is no file {name}").into());
    }
    Ok(path::absolute(name)?)
}

fn program(name: &str) -> Result<PathBuf> {
    file(name).or_else(|error| process::on_path(name).ok_or(error))
}

impl Options {
    pub fn parse(arguments: Vec<String>) -> Result<Self> {
        let mut options = Self::default();
        let (mut work, mut out) = (None, None);
        let mut words = arguments.into_iter();
        while let Some(flag) = words.next() {
            let mut value = || words.next().ok_or(format!("{flag} needs a value"));
            match flag.as_str() {
                "--quick" => options.quick = true,
                "--su2-wing" => options.su2_wing = true,
                "--retry" => options.retry = true,
                "--only" => options.only.extend(value()?.split(',').map(String::from)),
                "--skip" => options.skip.extend(value()?.split(',').map(String::from)),
                "--tunnel" => options.tunnel = Some(file(&value()?)?),
                "--rae2822" => options.rae2822 = Some(file(&value()?)?),
                "--su2" => options.su2 = Some(program(&value()?)?),
                "--fcfv" => options.fcfv = Some(program(&value()?)?),
                "--work" => work = Some(path::absolute(value()?)?),
                "--out" => out = Some(path::absolute(value()?)?),
                "--time-limit" => {
                    let seconds = value()?.parse();
                    let seconds = seconds.map_err(|_| "--time-limit needs whole seconds")?;
                    options.time_limit = Some(Duration::from_secs(seconds));
                }
                _ => return Err(format!("there is no flag {flag}\n\n{}", usage()).into()),
            }
        }
        let is_known = |name: &String| sections::ALL.iter().any(|(known, _)| known == name);
        if let Some(name) = options.only.iter().find(|name| !is_known(name)) {
            return Err(format!("there is no section {name}\n\n{}", usage()).into());
        }
        let defaults = if options.quick {
            ["results/reproduce-quick", "results/gallery-quick"]
        } else {
            ["results/reproduce", "reports"]
        };
        options.work = work.unwrap_or_else(|| Path::new(ROOT).join(defaults[0]));
        options.out = out.unwrap_or_else(|| Path::new(ROOT).join(defaults[1]));
        options.su2 = options.su2.or_else(|| process::on_path("SU2_CFD"));
        Ok(options)
    }

    pub fn wants(&self, section: &str) -> bool {
        let is_chosen = self.only.is_empty() || self.only.iter().any(|name| name == section);
        is_chosen && (section != "rae2822" || self.rae2822.is_some())
    }
}
