//! From data to pixels along one axis, and its ticks.

use kuva::render::render_utils::generate_ticks;

/// Pixels beyond this are far outside any panel, and would only slow the rasteriser.
const FARTHEST_PIXEL: f64 = 1e4;

/// What a panel asks of one axis.
#[derive(Debug, Clone, Default)]
pub(crate) struct AxisSettings {
    pub(crate) label: String,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) logarithmic: bool,
    pub(crate) ticks: Option<Vec<(f64, String)>>,
}

/// The range of the finite values, widened where it would be empty.
pub(crate) fn span(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    let nothing = [f64::INFINITY, f64::NEG_INFINITY];
    let [low, high] = values.filter(|value| value.is_finite()).fold(nothing, widen);
    // Differences below this share of the values are rounding noise, which has no useful ticks.
    const LEAST_SPREAD: f64 = 1e-12;
    if high - low > LEAST_SPREAD * high.abs() && (high - low).is_normal() {
        [low, high]
    } else if low.is_normal() && (2.0 * low).is_finite() {
        [low - low.abs() / 2.0, low + low.abs() / 2.0]
    } else {
        [-1.0, 1.0]
    }
}

/// An axis placed on the canvas.
pub(crate) struct Axis<'a> {
    settings: &'a AxisSettings,
    /// The ends of the range, after any logarithm.
    range: [f64; 2],
    pixels: [f64; 2],
}

impl<'a> Axis<'a> {
    /// Fits `values` between two `pixels`, leaving a `margin` (a share of the range) at each end.
    pub(crate) fn new(
        settings: &'a AxisSettings,
        values: impl Iterator<Item = f64>,
        margin: f64,
        pixels: [f64; 2],
    ) -> Self {
        let mut axis = Self { settings, range: [0.0; 2], pixels };
        axis.range = match settings.range {
            Some(ends) => span(ends.into_iter().map(|end| axis.transform(end))),
            None => {
                let [low, high] = span(values.map(|value| axis.transform(value)));
                [low - margin * (high - low), high + margin * (high - low)]
            }
        };
        axis
    }

    fn transform(&self, value: f64) -> f64 {
        if self.settings.logarithmic { value.log10() } else { value }
    }

    /// Where `value` lies; `None` if it cannot be drawn.
    pub(crate) fn pixel(&self, value: f64) -> Option<f64> {
        let ([low, high], [first, last]) = (self.range, self.pixels);
        let pixel = first + (self.transform(value) - low) / (high - low) * (last - first);
        pixel.is_finite().then(|| pixel.clamp(-FARTHEST_PIXEL, FARTHEST_PIXEL))
    }

    /// The pixels and labels of ticks about `spacing` pixels apart.
    pub(crate) fn ticks(&self, spacing: f64) -> Vec<(f64, String)> {
        let [first, last] = self.pixels;
        let wanted = (((last - first).abs() / spacing) as usize).max(3);
        let ticks = self.settings.ticks.clone().unwrap_or_else(|| self.round_ticks(wanted));
        let inside = first.min(last) - 0.5..=first.max(last) + 0.5;
        let placed = ticks.into_iter().filter_map(|(value, text)| Some((self.pixel(value)?, text)));
        placed.filter(|(pixel, _)| inside.contains(pixel)).collect()
    }

    fn round_ticks(&self, wanted: usize) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let values = if !self.settings.logarithmic {
            generate_ticks(low, high, wanted)
        } else if high - low < 1.0 {
            generate_ticks(10f64.powf(low), 10f64.powf(high), wanted)
        } else {
            let roomy = 3.0 * (high - low) <= 1.5 * wanted as f64;
            let multiples: &[f64] = if roomy { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades = (low.floor() as i32..=high.ceil() as i32).map(|power| 10f64.powi(power));
            decades.flat_map(|decade| multiples.iter().map(move |times| times * decade)).collect()
        };
        values.into_iter().map(|value| (value, tick_label(value))).collect()
    }
}

/// A round number without its binary noise, with an exponent if it is very large or small.
fn tick_label(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
