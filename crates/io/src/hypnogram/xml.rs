//! The XML hypnograms of Compumedics Profusion and of the National Sleep Research Resource.

use roxmltree::{Document, Node};

use super::codes::{Known, as_number};
use super::layouts::Labels;
use crate::error::{Result, invalid, refuse};

/// Real files nest four deep. The parser recurses, so thousands would overflow its stack.
const DEEPEST: usize = 32;

pub(super) fn parse(text: &str) -> Result<Labels> {
    if depth(text) > DEEPEST {
        refuse!("the XML is nested too deeply to be a hypnogram");
    }
    let document =
        Document::parse(text).map_err(|error| invalid(format!("the XML is damaged: {error}")))?;
    let root = document.root();
    let mut found = Labels { coding: Some(Known::Nsrr), ..Labels::default() };
    found.labels = named(root, "SleepStage").map(content).collect();
    if found.labels.is_empty() {
        let mut times = Vec::new();
        for event in named(root, "ScoredEvent") {
            if let (Some(label), Some(onset)) =
                (named(event, "EventConcept").next(), number(event, "Start")?)
            {
                found.labels.push(content(label));
                times.push([onset, number(event, "Duration")?.unwrap_or(0.0)]);
            }
        }
        found.times = Some(times);
    } else {
        found.epoch = number(root, "EpochLength")?;
    }
    Ok(found)
}

fn named<'a, 'text>(parent: Node<'a, 'text>, name: &str) -> impl Iterator<Item = Node<'a, 'text>> {
    parent.descendants().filter(move |node| node.tag_name().name().eq_ignore_ascii_case(name))
}

/// An element's text, which comments may cut into pieces.
fn content(element: Node) -> String {
    let pieces = element.children().filter(Node::is_text).filter_map(|piece| piece.text());
    pieces.collect::<String>().trim().to_owned()
}

fn number(parent: Node, name: &str) -> Result<Option<f64>> {
    let parse = |element| {
        as_number(&content(element)).ok_or_else(|| invalid(format!("<{name}> holds no number")))
    };
    named(parent, name).next().map(parse).transpose()
}

/// The deepest nesting of elements, for text that is well formed up to that place.
fn depth(mut text: &str) -> usize {
    const OPAQUE: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    let (mut open, mut deepest) = (0usize, 0);
    while let Some((_, tag)) = text.split_once('<') {
        if let Some((inside, close)) =
            OPAQUE.iter().find_map(|(start, close)| Some((tag.strip_prefix(start)?, close)))
        {
            text = inside.split_once(close).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(mark) if c == mark => quote = None,
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        let Some(end) = end else { break };
        if tag.starts_with('/') {
            open = open.saturating_sub(1);
        } else if !tag[..end].ends_with('/') {
            open += 1;
        }
        (deepest, text) = (deepest.max(open), &tag[end..]);
    }
    deepest
}
