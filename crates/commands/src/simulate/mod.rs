//! `evospec simulate`: the papers' models as files or arrays.

mod settings;
mod simulated;

pub use settings::Parameter;
pub(crate) use settings::Settings;
pub use simulated::{Layout, Simulated};

use crate::{Error, methods};

/// One model that can be simulated.
pub struct Model {
    /// Its name: lower case, unique across methods.
    pub name: &'static str,
    /// What it is, in one line.
    pub about: &'static str,
    /// What can be set. `samples`, `channels`, `trials` and `rate` also have flags of their own.
    pub parameters: &'static [Parameter],
    pub(crate) make: fn(&Settings) -> Result<Simulated, Error>,
}

/// Every model, with the name of the method that it belongs to.
pub fn models() -> impl Iterator<Item = (&'static str, &'static Model)> {
    methods().flat_map(|entry| entry.models.iter().map(|model| (entry.name, model)))
}

/// Simulates the model of this `name`, in any case, with these parameters changed.
///
/// Every model accepts `rate`; one that has no such parameter is only labelled with it.
///
/// # Errors
/// [`Error::Usage`] for an unknown model or parameter, or a value out of range.
pub fn simulate(name: &str, changes: &[(String, String)], seed: u64) -> Result<Simulated, Error> {
    let Some((_, model)) = models().find(|(_, model)| model.name.eq_ignore_ascii_case(name)) else {
        let names: Vec<&str> = models().map(|(_, model)| model.name).collect();
        return Err(Error::usage(format!(
            "there is no model `{name}`; choose from {}",
            names.join(", ")
        )));
    };
    let settings = Settings::new(model, changes, seed)?;
    let mut simulated = (model.make)(&settings).map_err(Error::usage)?;
    simulated.rate = simulated.rate.or(settings.rate()?);
    Ok(simulated)
}
