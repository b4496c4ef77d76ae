//! Tests of the workspace as a whole, and of its promises to users.

mod api;
mod layers;
mod stored;
