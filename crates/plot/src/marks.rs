//! Draws a panel's layers between its axes.

use kuva::render::render::TextAnchor;

use crate::axis::Axis;
use crate::canvas::{Area, Canvas, Font};
use crate::panel::{Mark, Point};
use crate::{Error, Heatmap, Style};

/// Light enough for lines to be read through the shading.
pub(crate) const SHADE_OPACITY: f64 = 0.25;

/// Lets overlapping histograms show through each other.
pub(crate) const BAR_OPACITY: f64 = 0.65;

/// The area between a panel's axes.
pub(crate) struct Plot<'a> {
    pub(crate) area: Area,
    pub(crate) x: Axis<'a>,
    pub(crate) y: Axis<'a>,
}

impl Plot<'_> {
    fn pixel(&self, (x, y): Point) -> Option<Point> {
        Some((self.x.pixel(x)?, self.y.pixel(y)?))
    }

    /// The pixels between two ranges, at least one each way; `None` stands for the whole axis.
    fn between(&self, xs: Option<[f64; 2]>, ys: Option<[f64; 2]>) -> Option<Area> {
        let ends = |axis: &Axis, range: Option<[f64; 2]>, whole| match range {
            None => Some(whole),
            Some([first, last]) => {
                let (first, last) = (axis.pixel(first)?, axis.pixel(last)?);
                Some((first.min(last), first.max(last).max(first.min(last) + 1.0)))
            }
        };
        let (left, right) = ends(&self.x, xs, (self.area.left, self.area.right))?;
        let (top, bottom) = ends(&self.y, ys, (self.area.top, self.area.bottom))?;
        Some(Area { left, top, right, bottom })
    }

    pub(crate) fn draw_heatmap(&self, canvas: &mut Canvas, heatmap: &Heatmap) -> Result<(), Error> {
        let area = self.between(Some(heatmap.x_range), Some(heatmap.y_range));
        area.map_or(Ok(()), |area| heatmap.draw_cells(canvas, area))
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, mark: &Mark, style: &Style) {
        let Area { left, top, right, bottom } = self.area;
        let mut fill = |xs, ys, opacity| {
            if let Some(area) = self.between(xs, ys) {
                canvas.rectangle(area, style.colour(), opacity);
            }
        };
        match mark {
            Mark::XSpan(low, high) => fill(Some([*low, *high]), None, SHADE_OPACITY),
            Mark::YSpan(low, high) => fill(None, Some([*low, *high]), SHADE_OPACITY),
            Mark::Bars(bars) => {
                for &[left, right, height] in bars.iter().filter(|bar| bar[2] != 0.0) {
                    fill(Some([left, right]), Some([0.0, height]), BAR_OPACITY);
                }
            }
            Mark::Line(points) => {
                for run in unbroken(points.iter().map(|&point| self.pixel(point))) {
                    match run[..] {
                        [alone] => canvas.dot(alone, &style.clone().width(style.width / 2.0)),
                        _ => canvas.polyline(run, style),
                    }
                }
            }
            Mark::Points(points) => {
                points
                    .iter()
                    .filter_map(|&point| self.pixel(point))
                    .for_each(|at| canvas.dot(at, style));
            }
            Mark::Band(cuts) => {
                let edges =
                    |&[x, low, high]: &[f64; 3]| self.pixel((x, low)).zip(self.pixel((x, high)));
                for run in unbroken(cuts.iter().map(edges)) {
                    let outline =
                        run.iter().map(|cut| cut.0).chain(run.iter().rev().map(|cut| cut.1));
                    canvas.polygon(outline, style.colour(), SHADE_OPACITY);
                }
            }
            Mark::Vertical(x) => {
                self.x
                    .pixel(*x)
                    .into_iter()
                    .for_each(|x| canvas.line((x, top), (x, bottom), style));
            }
            Mark::Horizontal(y) => {
                self.y
                    .pixel(*y)
                    .into_iter()
                    .for_each(|y| canvas.line((left, y), (right, y), style));
            }
            Mark::Text(point, text) => {
                let Some((x, y)) = self.pixel(*point) else { return };
                let font = Font { colour: style.colour(), ..Font::new(11, TextAnchor::Middle) };
                let half = font.width(text) / 2.0 + 2.0;
                let inside = (x.min(right - half).max(left + half), (y - 5.0).max(top + 12.0));
                canvas.text(inside, text, &font);
            }
        }
    }
}

/// The runs of items between the missing ones.
fn unbroken<T: Copy>(items: impl Iterator<Item = Option<T>>) -> Vec<Vec<T>> {
    let items: Vec<Option<T>> = items.collect();
    let runs = items.split(Option::is_none).filter(|run| !run.is_empty());
    runs.map(|run| run.iter().flatten().copied().collect()).collect()
}
