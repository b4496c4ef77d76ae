//! Lists of events.

use evospec_core::Annotation;
use evospec_io::{Error, read_events};

use crate::{Folder, assert_refused};

fn read(text: &str) -> Result<Vec<Annotation>, Error> {
    read_events(Folder::new().write("events.txt", text))
}

#[test]
fn every_layout_gives_the_same_events() {
    let expected = |text| [Annotation::new(1.5, 0.5, text), Annotation::new(20.0, 0.25, text)];
    for text in [
        "[vis1_Spindles/C3-A1]\r\n   1.5000\t  0.5000\r\n  20.0000\t  0.2500\r\n",
        "1,5 0,5\n20,0 0,25\n",
        "Start,Peak,End\n20,20.1,20.25\n1.5,1.7,2\n",
    ] {
        assert_eq!(read(text).expect(text), expected("event"), "{text}");
    }
    for text in [
        "onset\tduration\ttrial_type\tchannel\n1.5\t0.5\tK complex\tn/a\n20\t0.25\tK complex\tn/a\n",
        "1.5 0.5 K complex\n20 0.25 K complex\n",
        "label;duration_ms;onset_ms\nK complex;500;1500\nK complex;250;20000\n",
        "onset,duration,description\n1970-01-01 00:00:01.500,0.5,K complex\n1970-01-01 00:00:20,0.25,K complex\n",
        "class\tinstance\tchannel\tstart\tstop\tmeta\nK complex\t.\t.\t1.5\t2\t.\nK complex\t.\t.\t20\t20.25\t.\n",
    ] {
        assert_eq!(read(text).expect(text), expected("K complex"), "{text}");
    }
    assert_eq!(read("spindles\n3.5\n").unwrap(), [Annotation::new(3.5, 0.0, "event")]);
}

#[test]
fn a_list_may_be_empty_but_other_text_is_no_list() {
    assert_eq!(read("onset\tduration\n").unwrap(), []);
    assert_eq!(read("[vis2_Spindles/C3-A1]\n").unwrap(), []);
    assert_refused(read("Dear colleague,\nsee attached\n"), "no column of onsets");
    assert_refused(read("run,marker\n1,2\n"), "`run`, `marker`");
    assert_refused(read("1.5 2\n10 10.5\n20 21\n"), "ambiguous");
    assert_refused(read("onset,duration\n1,2\n3,-1\n"), "line 3");
}
