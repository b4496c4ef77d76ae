//! Rows of panels, rendered as SVG or PNG.

use std::fmt::Display;

use kuva::render::render::TextAnchor;
use kuva::render::render_utils::wrap_text;

use crate::Panel;
use crate::canvas::{Area, Canvas, Font};

/// Fills a report's column, and a page in print, at legible type sizes.
const WIDTH: f64 = 1000.0;
const PADDING: f64 = 10.0;
const TITLE_LINE: f64 = 21.0;

/// A figure could not be encoded.
#[derive(Debug, thiserror::Error)]
#[error("cannot draw the figure: {0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

/// A title over rows of panels.
#[derive(Debug, Clone)]
pub struct Figure {
    title: String,
    rows: Vec<Vec<Panel>>,
}

impl Figure {
    /// A figure with no panels yet. A long title wraps; an empty one takes no room.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), rows: Vec::new() }
    }

    /// Replaces the title.
    #[must_use]
    pub fn titled(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Appends a row with one panel.
    #[must_use]
    pub fn panel(self, panel: Panel) -> Self {
        self.row([panel])
    }

    /// Appends a row of panels of equal width; more than four are hard to read.
    #[must_use]
    pub fn row(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.rows.push(panels.into_iter().collect());
        self
    }

    /// The figure as an SVG document; the same figure always gives the same text.
    ///
    /// # Errors
    /// If a heatmap cannot be encoded.
    pub fn to_svg(&self) -> Result<String, Error> {
        Ok(self.draw(true)?.into_svg())
    }

    /// The figure as a PNG file.
    ///
    /// # Errors
    /// If the image cannot be encoded.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        self.draw(false)?.into_png()
    }

    fn draw(&self, for_svg: bool) -> Result<Canvas, Error> {
        let font = Font { bold: true, ..Font::new(15, TextAnchor::Middle) };
        let mut title = wrap_text(&self.title, (WIDTH / font.width("x")) as usize);
        title.retain(|line| !line.is_empty());
        let row_height =
            |row: &Vec<Panel>| row.iter().map(|panel| panel.height).fold(0.0, f64::max);
        let mut top = PADDING / 2.0 + title.len() as f64 * TITLE_LINE;
        let height = top + self.rows.iter().map(row_height).sum::<f64>() + PADDING;
        let mut canvas = Canvas::new(WIDTH, height, for_svg);
        for (index, line) in title.iter().enumerate() {
            canvas.text((WIDTH / 2.0, (index + 1) as f64 * TITLE_LINE), line, &font);
        }
        let margins: Vec<Vec<[f64; 2]>> =
            self.rows.iter().map(|row| row.iter().map(Panel::margins).collect()).collect();
        for row in &self.rows {
            let (width, bottom) = (WIDTH / row.len() as f64, top + row_height(row));
            for (column, panel) in row.iter().enumerate() {
                // Panels above one another share their margins, so that their axes line up.
                let alike = margins.iter().filter(|other| other.len() == row.len());
                let widest = |side: usize| {
                    alike.clone().map(|other| other[column][side]).fold(0.0, f64::max)
                };
                let left = column as f64 * width;
                let cell = Area { left, top, right: left + width, bottom };
                panel.draw(&mut canvas, cell, [widest(0), widest(1)])?;
            }
            top = bottom;
        }
        Ok(canvas)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Heatmap, Style};

    fn every_layer(values: &[f64], text: &str) -> Figure {
        let first = values.first().copied().unwrap_or(0.0);
        let panel = Panel::new(text)
            .labels(text, text)
            .line(values, values, Style::data().label(text))
            .points(values, values, Style::series(9))
            .band(values, values, values, Style::accent())
            .histogram(values, 5, Style::muted())
            .vertical(first, Style::muted().dashed())
            .x_span(first, first, Style::accent())
            .text(first, first, text, Style::data());
        let heatmap = Heatmap::new([values.to_vec()], [0.0, 1.0], [first, first]).label(text);
        Figure::new(text)
            .row([panel.clone().log_x().log_y(), panel.clone().heatmap(heatmap)])
            .panel(panel)
    }

    #[test]
    fn any_data_gives_well_formed_finite_output() {
        let cases: [&[f64]; 7] = [
            &[],
            &[0.0],
            &[f64::NAN, f64::INFINITY],
            &[1e-300, 2e-300],
            &[-1e308, 1e308],
            &[1.0, 1.0 + f64::EPSILON],
            &[1.0, f64::NAN, -2.0, 3.0],
        ];
        for values in cases {
            let figure = every_layer(values, "title");
            let svg = figure.to_svg().unwrap();
            let document = roxmltree::Document::parse(&svg).unwrap();
            let attributes = document.descendants().flat_map(|node| node.attributes());
            for attribute in attributes.filter(|attribute| attribute.name() != "href") {
                assert!(!attribute.value().contains("NaN") && !attribute.value().contains("inf"));
            }
            assert!(figure.to_png().unwrap().starts_with(b"\x89PNG"));
        }
    }

    #[test]
    fn text_stays_text() {
        let svg = every_layer(&[1.0, 2.0], "<b>&$a$\u{7}").to_svg().unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("<b>&$a$")));
        assert!(!document.descendants().any(|node| node.has_tag_name("b")));
        assert_eq!(document.descendants().filter(|node| node.has_tag_name("image")).count(), 2);
    }
}
