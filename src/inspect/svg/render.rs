//! The markup of a figure that has been laid out, and the sizes of its parts.

use std::fmt::{self, Display, Write};

use super::Picture;
use super::figure::{Arrow, Figure, Kind, Node};
use super::geometry::{Point, Rect, Size};
use super::labels::Line;
use super::layout::{Layout, Route};

/// No usual monospace font is wider at the size that `graph.css` sets.
pub(super) const CHARACTER_WIDTH: f64 = 7.25;
pub(super) const MARGIN: f64 = 16.0;
const LINE_HEIGHT: f64 = 16.0;
/// From the top of a line to the foot of its letters.
const BASELINE: f64 = 12.0;
const PADDING_ACROSS: f64 = 8.0;
const PADDING_DOWN: f64 = 4.0;
const BAR_WIDTH: f64 = 4.0;
const CORNER_RADIUS: f64 = 7.0;
const HEAD_LENGTH: f64 = 9.0;
const HEAD_HALF_WIDTH: f64 = 4.5;
/// `graph.css` has this many colours for handlers, and this many shades for loops.
const HANDLER_COLOURS: usize = 4;
const LOOP_SHADES: usize = 3;

/// Text that stays text in an element or an attribute, of XML or HTML. It must have no control character.
pub(in crate::inspect) struct Escaped<'t>(pub &'t str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(character),
        })
    }
}

/// The CSS classes of an arrow, a tag or a bar.
impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Plain => "plain",
            Kind::Taken => "taken",
            Kind::NotTaken => "not-taken",
            Kind::Loop => "loop",
            Kind::Case => "case",
            Kind::AfterSubroutine => "after-ret",
            Kind::Handler(number) => return write!(f, "handler handler-{}", number % HANDLER_COLOURS),
        })
    }
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

/// The width of a box's column of offsets, with the space after it.
fn offset_width(node: &Node) -> f64 {
    node.lines.last().map_or(0.0, |line| text_width(&line.offset.to_string())) + CHARACTER_WIDTH
}

fn bars_width(node: &Node) -> f64 {
    node.bars.len() as f64 * BAR_WIDTH
}

pub(super) fn node_size(node: &Node) -> Size {
    let line_width = |line: &Line| text_width(&line.mnemonic) + CHARACTER_WIDTH + text_width(&line.operands);
    let lines = offset_width(node) + node.lines.iter().map(line_width).fold(0.0, f64::max);
    let tags: f64 = node.tags.iter().map(|tag| text_width(&tag.text) + CHARACTER_WIDTH).sum();
    let rows = node.lines.len() + usize::from(!node.tags.is_empty());
    let width = lines.max(tags) + bars_width(node) + 2.0 * PADDING_ACROSS;
    Size { width: width.ceil(), height: rows as f64 * LINE_HEIGHT + 2.0 * PADDING_DOWN }
}

pub(super) fn label_size(label: &str) -> Size {
    Size { width: text_width(label), height: BASELINE }
}

pub(super) fn picture(figure: &Figure, layout: &Layout) -> Picture {
    let mut canvas = Canvas { out: String::new() };
    // Writing to a `String` cannot fail.
    let _ = canvas.figure(figure, layout);
    Picture { markup: canvas.out, width: layout.size.width.ceil(), height: layout.size.height.ceil() }
}

struct Canvas {
    out: String,
}

/// A point of the picture, in whole pixels.
struct At(Point);

impl Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0.x.round(), self.0.y.round())
    }
}

impl Canvas {
    fn figure(&mut self, figure: &Figure, layout: &Layout) -> fmt::Result {
        for (node, place) in figure.nodes.iter().zip(&layout.boxes) {
            self.node(node, *place)?;
        }
        figure.arrows.iter().zip(&layout.routes).try_for_each(|(arrow, route)| self.arrow(figure, arrow, route))
    }

    fn node(&mut self, node: &Node, place: Rect) -> fmt::Result {
        write!(self.out, "<g class='block")?;
        if node.loop_depth > 0 {
            write!(self.out, " depth-{}", node.loop_depth.min(LOOP_SHADES))?;
        }
        for (applies, class) in [(node.is_dead_end, " dead-end"), (node.is_unreachable, " unreachable")] {
            self.out.extend(applies.then_some(class));
        }
        write!(self.out, "' data-block='{}' transform='translate({})'>", node.offset, At(place.corner))?;
        let width = place.size.width.round();
        let height = place.size.height.round();
        write!(self.out, "<rect class='box' width='{width}' height='{height}' rx='3'/>")?;
        for (position, &handler) in node.bars.iter().enumerate() {
            let x = position as f64 * BAR_WIDTH;
            let kind = Kind::Handler(handler);
            write!(self.out, "<rect class='bar {kind}' x='{x}' width='{BAR_WIDTH}' height='{height}'/>")?;
        }
        let mut x = bars_width(node) + PADDING_ACROSS;
        for tag in &node.tags {
            write!(self.out, "<text class='tag {}' x='{x}' y='{}'>", tag.kind, PADDING_DOWN + BASELINE)?;
            self.tooltip(tag.tooltip.as_deref())?;
            write!(self.out, "{}</text>", Escaped(&tag.text))?;
            x += text_width(&tag.text) + CHARACTER_WIDTH;
        }
        for (line, row) in node.lines.iter().zip(u32::from(!node.tags.is_empty())..) {
            self.line(node, line, PADDING_DOWN + f64::from(row) * LINE_HEIGHT + BASELINE)?;
        }
        writeln!(self.out, "</g>")
    }

    fn line(&mut self, node: &Node, line: &Line, y: f64) -> fmt::Result {
        let text_x = bars_width(node) + PADDING_ACROSS + offset_width(node);
        let offset_x = text_x - CHARACTER_WIDTH - text_width(&line.offset.to_string());
        write!(self.out, "\n<text data-offset='{}' x='{offset_x}' y='{y}'>", line.offset)?;
        self.tooltip(line.tooltip.as_deref())?;
        write!(self.out, "{} <tspan class='op' x='{text_x}'>{}", line.offset, line.mnemonic)?;
        if !line.operands.is_empty() {
            let space = if line.mnemonic.is_empty() { "" } else { " " };
            write!(self.out, "{space}<tspan class='arg'>{}</tspan>", Escaped(&line.operands))?;
        }
        write!(self.out, "</tspan></text>")
    }

    fn tooltip(&mut self, text: Option<&str>) -> fmt::Result {
        text.map_or(Ok(()), |text| write!(self.out, "<title>{}</title>", Escaped(text)))
    }

    fn arrow(&mut self, figure: &Figure, arrow: &Arrow, route: &Route) -> fmt::Result {
        let mut points = route.points.clone();
        points.dedup_by(|next, point| point.distance(*next) < 1.0);
        let [start, .., tip] = points[..] else { return Ok(()) };
        let from = figure.nodes[arrow.from].offset;
        let to = figure.nodes[arrow.to].offset;
        write!(self.out, "<g class='edge {}' data-from='{from}' data-to='{to}'>", arrow.kind)?;

        write!(self.out, "<path d='M{}", At(start))?;
        for &[before, corner, after] in points.windows(3).filter_map(<[Point]>::first_chunk) {
            let radius = CORNER_RADIUS.min(corner.distance(before) / 2.0).min(corner.distance(after) / 2.0);
            let [entry, exit] = [before, after].map(|end| At(corner.towards(end, radius)));
            write!(self.out, "L{entry}Q{} {exit}", At(corner))?;
        }
        let base = tip.towards(points[points.len() - 2], HEAD_LENGTH);
        let scale = HEAD_HALF_WIDTH / HEAD_LENGTH;
        let wing = |side: f64| Point { x: base.x + side * (tip.y - base.y), y: base.y - side * (tip.x - base.x) };
        let [base, tip, left, right] = [base, tip, wing(scale), wing(-scale)].map(At);
        write!(self.out, "L{base}'/><polygon points='{tip} {left} {right}'/>")?;

        if let Some((label, centre)) = arrow.label.zip(route.label_centre) {
            let Size { width, height } = label_size(label);
            write!(self.out, "<g transform='translate({})'>", At(centre))?;
            let corner = format_args!("x='{}' y='{}'", -width / 2.0, -height / 2.0);
            write!(self.out, "<rect class='paper' {corner} width='{width}' height='{height}'/>")?;
            write!(self.out, "<text y='{}'>{label}</text></g>", height / 3.0)?;
        }
        writeln!(self.out, "</g>")
    }
}
