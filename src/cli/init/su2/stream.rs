//! The free stream in SU2's units, by which every other value is divided; and `[flow]`.

use super::config::Config;
use crate::Result;
use crate::cli::init::write::number;

/// The least Mach number of a case. SU2's ducts often start from rest.
const LEAST_MACH: f64 = 1e-4;
const MACH_FOR_REST: f64 = 0.1;

/// Stands for incompressible flow. The density then varies by about 0.1%.
const INCOMPRESSIBLE_MACH: f64 = 0.05;

/// Air's constant in Sutherland's law, in kelvin.
const SUTHERLAND: f64 = 110.4;

#[derive(Clone, Copy)]
struct Units {
    /// A unit of the mesh, in the unit of length of speeds and densities.
    mesh: f64,
    kelvin: f64,
    gas_constant: f64,
    /// Air's, at 273.15 K.
    viscosity: f64,
}

const SI: Units = Units { mesh: 1.0, kelvin: 1.0, gas_constant: 287.058, viscosity: 1.716e-5 };
/// The mesh is in inches, and all else in feet, slugs and degrees Rankine.
const US: Units =
    Units { mesh: 1.0 / 12.0, kelvin: 1.8, gas_constant: 1716.49, viscosity: 3.583_940_5e-7 };

pub(super) struct Stream {
    pub is_viscous: bool,
    pub is_incompressible: bool,
    is_turbulent: bool,
    pub mach: f64,
    alpha: f64,
    gamma: f64,
    pub speed: f64,
    pub temperature: f64,
    pub pressure: f64,
    /// The Reynolds number on a unit of the mesh.
    reynolds: f64,
    units: Units,
}

impl Stream {
    pub fn read(config: &Config) -> Result<Self> {
        let option = config.get("SOLVER").ok_or_else(|| config.missing("SOLVER"))?;
        let solver = config.word("SOLVER").unwrap_or_default();
        let equations = solver.strip_prefix("INC_").unwrap_or(&solver);
        if !["EULER", "NAVIER_STOKES", "RANS"].contains(&equations) {
            return Err(option
                .fault("fcfv does not solve these equations")
                .help("EULER, NAVIER_STOKES and RANS can be converted, also with INC_"));
        }
        if let Some(option) = config.get("MULTIZONE").filter(|option| !option.is_off()) {
            return Err(option.fault("fcfv solves one zone").help("join the zones into one mesh"));
        }
        if let Some(option) = config.get("KIND_SCALAR_MODEL").filter(|option| !option.is_off()) {
            return Err(option.fault("fcfv solves for one gas, with no species").help(
                "to convert the flow alone, remove this and give one value for each property",
            ));
        }
        let is_viscous = equations != "EULER";
        let stream = Self {
            is_viscous,
            is_incompressible: equations != solver || config.is("REGIME_TYPE", "INCOMPRESSIBLE"),
            is_turbulent: is_viscous && config.word("KIND_TURB_MODEL").is_some(),
            mach: INCOMPRESSIBLE_MACH,
            alpha: config.number("AOA", 0.0)?,
            gamma: 1.4,
            speed: 0.0,
            temperature: 0.0,
            pressure: 0.0,
            reynolds: 0.0,
            units: if config.is("SYSTEM_MEASUREMENTS", "US") { US } else { SI },
        };
        if equations == "RANS" && !stream.is_turbulent {
            return Err(config.missing("KIND_TURB_MODEL"));
        }
        let stream = match stream.is_incompressible {
            true => stream.incompressible(config)?,
            false => stream.compressible(config)?,
        };
        let is_sound = [stream.speed, stream.temperature, stream.pressure].map(f64::is_normal);
        if is_sound.contains(&false) || !stream.reynolds.is_finite() {
            return Err(option
                .fault("the free stream has no speed, or is beyond the range of numbers")
                .help("check its velocity, pressure, temperature and Reynolds number"));
        }
        Ok(stream)
    }

    fn compressible(mut self, config: &Config) -> Result<Self> {
        let mut gas_constant = self.units.gas_constant;
        let gamma = config.positive("GAMMA_VALUE", 1.4)?;
        match config.word("FLUID_MODEL").as_deref() {
            None | Some("STANDARD_AIR") => {
                config.get("GAS_CONSTANT");
                if gamma != 1.4 {
                    config.lose("GAMMA_VALUE", "the fluid is STANDARD_AIR, whose gamma is 1.4");
                }
            }
            Some(model) => {
                if model != "IDEAL_GAS" {
                    config.lose("FLUID_MODEL", "the case has a perfect gas");
                }
                (self.gamma, gas_constant) =
                    (gamma, config.positive("GAS_CONSTANT", gas_constant)?);
            }
        }
        self.pressure = config.positive("FREESTREAM_PRESSURE", 101_325.0)?;
        self.temperature = config.positive("FREESTREAM_TEMPERATURE", 288.15)?;
        config.get("FREESTREAM_DENSITY");
        if config.is("FREESTREAM_OPTION", "DENSITY_FS") {
            let density = config.positive("FREESTREAM_DENSITY", 0.0)?;
            self.temperature = self.pressure / (gas_constant * density);
        }

        // With moving walls, SU2 takes the speed in Re and in the coefficients from MACH_MOTION.
        let grid = config.word("GRID_MOVEMENT").filter(|kind| kind != "NO");
        if grid.is_some() {
            config.lose("GRID_MOVEMENT", "the case's mesh is at rest");
        }
        let moves = config.word("SURFACE_MOVEMENT").or(grid);
        let motion = config.number("MACH_MOTION", 0.0)?;
        let motion = (moves.is_some() && motion > 0.0).then_some(motion);
        config.get("MACH_NUMBER").ok_or_else(|| config.missing("MACH_NUMBER"))?;
        let given = config.number("MACH_NUMBER", 0.0)?;
        self.mach = given;
        if given < LEAST_MACH {
            self.mach = motion.unwrap_or(MACH_FOR_REST);
            let why = format!("a case needs a stream that moves, so flow.mach is {}", self.mach);
            config.lose("MACH_NUMBER", &why);
        } else if motion.is_some_and(|motion| motion != given) {
            config.lose("MACH_MOTION", "the coefficients are on the free stream's speed");
        }
        let sound_speed = (self.gamma * gas_constant * self.temperature).sqrt();
        self.speed = self.mach * sound_speed;

        let mut density = self.pressure / (gas_constant * self.temperature);
        let has_reynolds = !config.is("INIT_OPTION", "TD_CONDITIONS");
        if self.is_viscous {
            let viscosity = self.viscosity(config)?;
            if has_reynolds {
                let length = config.positive("REYNOLDS_LENGTH", 1.0)? * self.units.mesh;
                let speed = motion.unwrap_or(given) * sound_speed;
                density = config.positive("REYNOLDS_NUMBER", 0.0)? * viscosity / (speed * length);
                self.pressure = density * gas_constant * self.temperature;
            }
            self.reynolds = density * self.speed * self.units.mesh / viscosity;
        }
        Ok(self)
    }

    fn incompressible(mut self, config: &Config) -> Result<Self> {
        config.lose("SOLVER", &format!("the case is compressible, at Mach {INCOMPRESSIBLE_MACH}"));
        let velocity = config.numbers("INC_VELOCITY_INIT")?;
        let [x, y, z] = match velocity[..] {
            [] => [1.0, 0.0, 0.0],
            _ => std::array::from_fn(|axis| velocity.get(axis).copied().unwrap_or(0.0)),
        };
        self.speed = x.hypot(y).hypot(z);
        self.alpha = (if z == 0.0 { y } else { z }).atan2(x).to_degrees();
        let density = config.positive("INC_DENSITY_INIT", 1.2886)?;
        self.temperature = config.positive("INC_TEMPERATURE_INIT", 288.15)?;
        self.pressure = density * (self.speed / self.mach).powi(2) / self.gamma;
        if self.is_viscous {
            let viscosity = self.viscosity(config)?;
            self.reynolds = density * self.speed * self.units.mesh / viscosity;
        }
        Ok(self)
    }

    fn viscosity(&self, config: &Config) -> Result<f64> {
        let Units { kelvin, viscosity, .. } = self.units;
        match config.word("VISCOSITY_MODEL").as_deref().unwrap_or("SUTHERLAND") {
            "CONSTANT_VISCOSITY" => return config.positive("MU_CONSTANT", viscosity),
            "SUTHERLAND" => {}
            _ => config.lose("VISCOSITY_MODEL", "the case has Sutherland's law for air"),
        }
        let reference = config.positive("MU_T_REF", 273.15 * kelvin)?;
        let constant = config.positive("SUTHERLAND_CONSTANT", SUTHERLAND * kelvin)?;
        if (constant / (SUTHERLAND * kelvin) - 1.0).abs() > 0.01 {
            config.lose("SUTHERLAND_CONSTANT", "the case has air's");
        }
        Ok(config.positive("MU_REF", viscosity)?
            * (self.temperature / reference).powf(1.5)
            * ((reference + constant) / (self.temperature + constant)))
    }

    /// p / p∞. The incompressible solver's pressures are differences from the free stream's.
    pub fn pressure_ratio(&self, pressure: f64) -> f64 {
        pressure / self.pressure + if self.is_incompressible { 1.0 } else { 0.0 }
    }

    /// The speed, over the free stream's, at a unit of the mesh from the axis of this rotation.
    pub fn turning(&self, radians_per_second: f64) -> f64 {
        radians_per_second * self.units.mesh / self.speed
    }

    /// The lines of `[flow]`.
    pub fn lines(&self, config: &Config) -> Result<Vec<String>> {
        let length = config.positive("REF_LENGTH", 1.0)?;
        let line = |key: &str, value: f64| format!("{key} = {}", number(value));
        let mut lines = vec![line("mach", self.mach), line("alpha", self.alpha)];
        let target = config.number("TARGET_CL", 0.0)?;
        lines.extend(config.is("FIXED_CL_MODE", "YES").then(|| line("target_cl", target)));
        lines.push(line("length", length));
        lines.extend((self.gamma != 1.4).then(|| line("gamma", self.gamma)));
        lines.extend(config.is("AXISYMMETRIC", "YES").then(|| "axisymmetric = true".into()));
        if self.is_viscous {
            lines.push(line("reynolds", self.reynolds * length));
            lines.push(line("prandtl", config.positive("PRANDTL_LAM", 0.72)?));
            lines.push(match config.is("VISCOSITY_MODEL", "CONSTANT_VISCOSITY") {
                true => "viscosity = \"constant\"".into(),
                false => line("temperature", self.temperature / self.units.kelvin),
            });
        }
        if self.is_turbulent {
            lines.push("turbulence = \"spalart-allmaras\"".into());
            lines.push(line("turbulent_prandtl", config.positive("PRANDTL_TURB", 0.9)?));
            lines.push(line("viscosity_ratio", config.positive("FREESTREAM_NU_FACTOR", 3.0)?));
            let is_standard =
                |word: &&str| ["WITHFT2", "NEGATIVE"].contains(&&*word.to_uppercase());
            if !matches!(config.word("KIND_TURB_MODEL").as_deref(), Some("SA" | "SA_NEG")) {
                config.lose("KIND_TURB_MODEL", "the case has Spalart and Allmaras's model");
            } else if config.get("SA_OPTIONS").is_some_and(|it| !it.words().iter().all(is_standard))
            {
                config.lose("SA_OPTIONS", "the case has the standard model");
            }
        }
        Ok(lines)
    }
}
