//! Colours, strokes and legend labels.

use kuva::render::color::Color;

/// Okabe and Ito's palette, which people with any common colour blindness can tell apart.
const SERIES: [[u8; 3]; 7] = [
    [0, 114, 178],
    [230, 159, 0],
    [0, 158, 115],
    [204, 121, 167],
    [86, 180, 233],
    [213, 94, 0],
    [150, 140, 30],
];

/// How one layer of a panel looks.
#[derive(Debug, Clone, PartialEq)]
pub struct Style {
    rgb: [u8; 3],
    pub(crate) width: f64,
    dashed: bool,
    pub(crate) label: Option<String>,
}

impl Style {
    fn new(rgb: [u8; 3], width: f64) -> Self {
        Self { rgb, width, dashed: false, label: None }
    }

    /// Thin and dark: the recording itself.
    pub fn data() -> Self {
        Self::new([60, 66, 76], 0.8)
    }

    /// Vermilion: what a method found.
    pub fn accent() -> Self {
        Self::new([213, 94, 0], 1.6)
    }

    /// Grey: thresholds and other context.
    pub fn muted() -> Self {
        Self::new([140, 146, 156], 1.0)
    }

    /// White: marks over a heatmap.
    pub fn white() -> Self {
        Self::new([255, 255, 255], 1.6)
    }

    /// The colour of series number `index`, from 0; the colours repeat after seven.
    pub fn series(index: usize) -> Self {
        Self::new(SERIES[index % SERIES.len()], 1.6)
    }

    /// Names the layer in the panel's legend. Equal names are listed once.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Dashes the line.
    #[must_use]
    pub fn dashed(mut self) -> Self {
        self.dashed = true;
        self
    }

    /// Sets a line's width in pixels; points grow with it.
    #[must_use]
    pub fn width(mut self, width: f64) -> Self {
        self.width = width;
        self
    }

    pub(crate) fn colour(&self) -> Color {
        let [red, green, blue] = self.rgb;
        Color::Rgb(red, green, blue)
    }

    pub(crate) fn dashes(&self) -> Option<String> {
        self.dashed.then(|| "5 4".to_owned())
    }
}
