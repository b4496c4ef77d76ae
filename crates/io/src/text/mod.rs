//! Text as people save it. Every text format is read through this module.

mod columns;
mod decode;
mod heading;
mod ini;
mod labelled;
mod layout;
mod number;
mod records;
mod separator;
mod sheet;

pub(crate) use columns::{Columns, EmptyRows};
pub(crate) use decode::{decode_field, is_binary, read_header, read_list, read_table};
pub(crate) use heading::{Heading, unquote};
pub(crate) use ini::Ini;
pub(crate) use labelled::{Labelled, Timing, clock_seconds};
pub(crate) use number::Mark;
pub(crate) use sheet::{Content, Sheet};
