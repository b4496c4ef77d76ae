//! The measurements and benchmarks of `spindles`. The paper scores no nights, so none of them
//! has a printed figure beside it.

mod agreement;
mod bench;
mod dreams;
mod score;
mod simulated;

use crate::Subject;
use crate::reproduce::Part;

const PARTS: &[Part] = &[
    Part::new("agreement", agreement::agreement),
    Part::new("left-out", agreement::left_out),
    Part::new("altered", agreement::altered),
    Part::new("false-events", simulated::false_events),
    Part::new("planted", simulated::planted),
];

pub(crate) const SUBJECT: Subject =
    Subject { name: "spindles", parts: PARTS, bench: bench::run, child: bench::child };
