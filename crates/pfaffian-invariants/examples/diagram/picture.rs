//! The phase diagram as an SVG picture.

use super::{Axis, Diagram, Grid, Phase};

const LEFT: f64 = 70.0;
const TOP: f64 = 70.0;
const WIDTH: f64 = 600.0;
const HEIGHT: f64 = 400.0;
const BOTTOM: f64 = TOP + HEIGHT;
const DASHED: &str = r#"fill="none" stroke="black" stroke-width="1.5" stroke-dasharray="6 4""#;

const COLOURS: [(Phase, &str); 3] =
    [(Phase::Trivial, "#eef1f5"), (Phase::Topological, "#5b9bd5"), (Phase::Gapless, "#e69f00")];

pub(super) fn draw(diagram: &Diagram, grid: &Grid, phases: &[Phase]) -> String {
    let (width, height, title) = (LEFT + WIDTH + 30.0, BOTTOM + 55.0, &diagram.title);
    let labels = [diagram.trivial, diagram.topological, "gap closed"];
    let mut elements = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">"#
        ),
        format!("<title>{title}</title>"),
        rectangle([0.0, 0.0, width, height], r#"fill="white""#),
        text(LEFT + WIDTH / 2.0, 24.0, "middle", title),
    ];
    for (index, (phase, colour)) in COLOURS.into_iter().enumerate() {
        let x = LEFT + [0.0, 125.0, 290.0][index];
        let style = format!(r#"fill="{colour}" stroke="gray""#);
        elements.push(rectangle([x, 43.0, 14.0, 14.0], &style));
        elements.push(text(x + 20.0, 55.0, "start", labels[index]));
        elements.push(region(grid, phases, phase, colour));
    }
    if !diagram.clean_transition.is_empty() {
        elements.push(dashed(diagram));
        elements.push(format!(r#"<path d="M{} 50h28" {DASHED}/>"#, LEFT + 405.0));
        elements.push(text(LEFT + 438.0, 55.0, "start", diagram.clean_label));
    }
    elements.extend(axes(diagram));
    elements.join("\n") + "\n</svg>\n"
}

/// The pixels of one phase, merged along rows.
fn region(grid: &Grid, phases: &[Phase], phase: Phase, colour: &str) -> String {
    let mut outline = String::new();
    for (row, pixels) in phases.chunks(grid.columns).enumerate() {
        let mut column = 0;
        for run in pixels.chunk_by(PartialEq::eq) {
            if run[0] == phase {
                outline += &format!("M{column} {row}h{0}v1h-{0}z", run.len());
            }
            column += run.len();
        }
    }
    let (across, up) = (WIDTH / grid.columns as f64, HEIGHT / grid.rows as f64);
    format!(
        r#"<path transform="matrix({across} 0 0 -{up} {LEFT} {BOTTOM})" fill="{colour}" shape-rendering="crispEdges" d="{outline}"/>"#
    )
}

fn dashed(diagram: &Diagram) -> String {
    let place =
        |&[x, y]: &[f64; 2]| format!("{:.1},{:.1}", to_x(&diagram.across, x), to_y(&diagram.up, y));
    let points: Vec<String> = diagram.clean_transition.iter().map(place).collect();
    format!(r#"<polyline points="{}" {DASHED}/>"#, points.join(" "))
}

fn axes(Diagram { across, up, .. }: &Diagram) -> Vec<String> {
    let mut elements = vec![rectangle([LEFT, TOP, WIDTH, HEIGHT], r#"fill="none" stroke="black""#)];
    for step in 0..=6 {
        let tick = |[low, high]: [f64; 2]| low + (high - low) * f64::from(step) / 6.0;
        let ticks = [tick(across.range), tick(up.range)];
        let (x, y) = (to_x(across, ticks[0]), to_y(up, ticks[1]));
        elements.extend([
            format!(r#"<path d="M{x:.1} {BOTTOM}v5M{LEFT} {y:.1}h-5" stroke="black"/>"#),
            text(x, BOTTOM + 20.0, "middle", &format!("{:.1}", ticks[0]).replace('-', "−")),
            text(LEFT - 9.0, y + 4.0, "end", &format!("{:.1}", ticks[1])),
        ]);
    }
    let label = text(-TOP - HEIGHT / 2.0, 22.0, "middle", up.label);
    elements.push(format!(r#"<g transform="rotate(-90)">{label}</g>"#));
    elements.push(text(LEFT + WIDTH / 2.0, BOTTOM + 43.0, "middle", across.label));
    elements
}

fn to_x(&Axis { range: [low, high], .. }: &Axis, value: f64) -> f64 {
    LEFT + WIDTH * (value - low) / (high - low)
}

fn to_y(&Axis { range: [low, high], .. }: &Axis, value: f64) -> f64 {
    BOTTOM - HEIGHT * (value - low) / (high - low)
}

fn rectangle([x, y, width, height]: [f64; 4], style: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {style}/>"#)
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{content}</text>"#)
}
