//! Drawing in pixels on a kuva scene.

use base64::Engine;
use kuva::RasterBackend;
use kuva::backend::svg::SvgBackend;
use kuva::render::color::Color;
use kuva::render::render::{PathData, Primitive, Scene, TextAnchor};

use crate::panel::Point;
use crate::{Error, Style};

/// PNG pixels per canvas pixel: sharp on dense screens and in print.
const PNG_SCALE: f32 = 1.6;

/// The mean width of a character of the bundled font, as a share of its size.
const CHARACTER_WIDTH: f64 = 0.6;

/// A rectangle in pixels; y grows downwards.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Area {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Area {
    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }
}

/// How a piece of text is set.
#[derive(Debug, Clone)]
pub(crate) struct Font {
    pub(crate) size: u32,
    pub(crate) bold: bool,
    pub(crate) upright: bool,
    pub(crate) anchor: TextAnchor,
    pub(crate) colour: Color,
}

impl Font {
    pub(crate) fn new(size: u32, anchor: TextAnchor) -> Self {
        Self { size, bold: false, upright: true, anchor, colour: Color::Rgb(30, 34, 40) }
    }

    /// The estimated width of `text` in pixels.
    pub(crate) fn width(&self, text: &str) -> f64 {
        let weight = if self.bold { 1.08 } else { 1.0 };
        text.chars().count() as f64 * f64::from(self.size) * CHARACTER_WIDTH * weight
    }

    /// `text`, cut with an ellipsis if it is wider than `room` pixels.
    pub(crate) fn fit(&self, text: &str, room: f64) -> String {
        if self.width(text) <= room {
            return text.to_owned();
        }
        let kept = ((room / self.width("x")) as usize).saturating_sub(1);
        text.chars().take(kept).chain(['…']).collect()
    }
}

/// A scene in the making.
pub(crate) struct Canvas {
    scene: Scene,
    /// For SVG, the heatmaps as `<image>` elements: one rectangle a cell would cost megabytes.
    images: Option<Vec<String>>,
}

impl Canvas {
    pub(crate) fn new(width: f64, height: f64, for_svg: bool) -> Self {
        let mut scene = Scene::new(width, height);
        scene.font_family = Some("DejaVu Sans, Verdana, sans-serif".to_owned());
        Self { scene, images: for_svg.then(Vec::new) }
    }

    pub(crate) fn text(&mut self, (x, y): Point, text: &str, font: &Font) {
        // kuva reads `$…$` as mathematics, and would pass characters that XML forbids.
        let allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
        let content = text.chars().filter(allowed).collect::<String>().replace('$', "\\$");
        self.scene.add(Primitive::Text {
            x,
            y,
            content,
            size: font.size,
            anchor: font.anchor,
            rotate: (!font.upright).then_some(-90.0),
            bold: font.bold,
            color: Some(font.colour.clone()),
        });
    }

    pub(crate) fn line(&mut self, (x1, y1): Point, (x2, y2): Point, style: &Style) {
        let (stroke, stroke_width, stroke_dasharray) =
            (style.colour(), style.width, style.dashes());
        self.scene.add(Primitive::Line { x1, y1, x2, y2, stroke, stroke_width, stroke_dasharray });
    }

    pub(crate) fn polyline(&mut self, points: Vec<Point>, style: &Style) {
        let (stroke, stroke_width, stroke_dasharray) =
            (style.colour(), style.width, style.dashes());
        self.scene.add(Primitive::PolyLine { points, stroke, stroke_width, stroke_dasharray });
    }

    pub(crate) fn dot(&mut self, (cx, cy): Point, style: &Style) {
        self.scene.add(Primitive::Circle {
            cx,
            cy,
            r: 1.6 * style.width.max(0.6),
            fill: style.colour(),
            fill_opacity: None,
            stroke: None,
            stroke_width: None,
        });
    }

    pub(crate) fn rectangle(&mut self, area: Area, fill: Color, opacity: f64) {
        self.scene.add(Primitive::Rect {
            x: area.left,
            y: area.top,
            width: area.width(),
            height: area.height(),
            fill,
            stroke: None,
            stroke_width: None,
            opacity: Some(opacity),
        });
    }

    pub(crate) fn polygon(
        &mut self,
        corners: impl Iterator<Item = Point>,
        fill: Color,
        opacity: f64,
    ) {
        let corners: Vec<String> = corners.map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        self.scene.add(Primitive::Path(Box::new(PathData {
            d: format!("M {} Z", corners.join(" L ")),
            fill: Some(fill),
            stroke: Color::None,
            stroke_width: 0.0,
            opacity: Some(opacity),
            stroke_dasharray: None,
        })));
    }

    /// Stretches a grid of colours, top row first, over `area`.
    pub(crate) fn image(
        &mut self,
        area: Area,
        columns: usize,
        pixels: &[[u8; 3]],
    ) -> Result<(), Error> {
        let rows = pixels.len() / columns;
        let Some(images) = &mut self.images else {
            let (width, height) = (area.width() / columns as f64, area.height() / rows as f64);
            let cells = 0..pixels.len();
            self.scene.add(Primitive::RectBatch {
                x: cells.clone().map(|cell| area.left + (cell % columns) as f64 * width).collect(),
                y: cells.map(|cell| area.top + (cell / columns) as f64 * height).collect(),
                // Each cell reaches under the next, or seams would show.
                w: vec![width + 0.7; pixels.len()],
                h: vec![height + 0.7; pixels.len()],
                fills: pixels
                    .iter()
                    .map(|&[red, green, blue]| Color::Rgb(red, green, blue))
                    .collect(),
            });
            return Ok(());
        };
        let extra_attrs = Some(format!(r#"data-image="{}""#, images.len()));
        images.push(format!(
            r#"<image x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,{}"/>"#,
            area.left,
            area.top,
            area.width(),
            area.height(),
            base64::prelude::BASE64_STANDARD.encode(encode_png(columns, rows, pixels)?),
        ));
        self.scene.add(Primitive::GroupStart { transform: None, title: None, extra_attrs });
        self.scene.add(Primitive::GroupEnd);
        Ok(())
    }

    /// Runs `draw`, showing only what falls inside `area`.
    pub(crate) fn clipped<T>(&mut self, area: Area, draw: impl FnOnce(&mut Self) -> T) -> T {
        let (x, y, width, height) = (area.left, area.top, area.width(), area.height());
        // Named by its shape, so that figures inlined in one page can only share equal clips.
        let id = format!("clip-{x:.0}-{y:.0}-{width:.0}-{height:.0}");
        self.scene.defs.push(format!(
            r#"<clipPath id="{id}"><rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/></clipPath>"#
        ));
        self.scene.add(Primitive::ClipStart { x, y, width, height, id });
        let result = draw(self);
        self.scene.add(Primitive::ClipEnd);
        result
    }

    pub(crate) fn into_svg(self) -> String {
        let view = format!(r#"<svg viewBox="0 0 {} {}" "#, self.scene.width, self.scene.height);
        let mut svg = SvgBackend.render_scene(&self.scene).replacen("<svg ", &view, 1);
        for (index, image) in self.images.iter().flatten().enumerate() {
            svg = svg.replacen(&format!(r#"<g data-image="{index}">"#), &format!("<g>{image}"), 1);
        }
        svg
    }

    pub(crate) fn into_png(self) -> Result<Vec<u8>, Error> {
        RasterBackend::new().with_scale(PNG_SCALE).render_scene(&self.scene).map_err(Error::new)
    }
}

fn encode_png(columns: usize, rows: usize, pixels: &[[u8; 3]]) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, rows as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(Error::new)?;
    writer.write_image_data(pixels.as_flattened()).map_err(Error::new)?;
    writer.finish().map_err(Error::new)?;
    Ok(bytes)
}
