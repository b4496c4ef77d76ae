//! `.npy` files, and trials.

use evospec_io::{ReadOptions, Recording, encode_npy, read_trials};
use ndarray::{Array2, Array3, array};

use crate::support::build::npy;
use crate::{Folder, assert_refused, assert_same, codes, values};

#[test]
fn every_real_type_is_read() {
    let folder = Folder::new();
    for (descriptor, data, expected) in [
        ("'|i1'", vec![0xfe], -2.0),
        ("'|u1'", vec![0xfe], 254.0),
        ("'|b1'", vec![1], 1.0),
        ("'>i2'", (-300i16).to_be_bytes().into(), -300.0),
        ("'<u4'", u32::MAX.to_le_bytes().into(), 4_294_967_295.0),
        ("'<i8'", (-5i64).to_le_bytes().into(), -5.0),
        ("'<f2'", vec![0x80, 0xc5], -5.5),
        ("'>f4'", 0.25f32.to_be_bytes().into(), 0.25),
        ("'<f8'", f64::INFINITY.to_le_bytes().into(), f64::NAN),
    ] {
        assert_same(
            values(&folder.open("a.npy", npy(descriptor, false, "(1,)", &data)).unwrap()),
            [[expected]],
        );
    }
}

#[test]
fn the_longer_axis_is_time_in_either_memory_order_unless_told() {
    let folder = Folder::new();
    let (by_channel, by_time) = ([1, 2, 3, 4, 5, 6], [1, 4, 2, 5, 3, 6]);
    for (shape, fortran, data) in [
        ("(2, 3)", false, by_channel),
        ("(3, 2)", true, by_channel),
        ("(2, 3)", true, by_time),
        ("(3, 2)", false, by_time),
    ] {
        let recording = folder.open("a.NPY", npy("'|u1'", fortran, shape, &data)).unwrap();
        assert_eq!(values(&recording), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    }
    let mut options = ReadOptions::default();
    options.rows_are_channels = Some(true);
    assert_eq!(values(&Recording::open(folder.path("a.NPY"), &options).unwrap())[2], [3.0, 6.0]);
}

#[test]
fn a_long_array_is_read_across_blocks() {
    let folder = Folder::new();
    let data = Array2::from_shape_fn((2, 40_000), |(channel, time)| (channel + 2 * time) as f64);
    for layout in [data.clone(), data.t().as_standard_layout().into_owned()] {
        let recording = folder.open("a.npy", encode_npy(layout.view().into_dyn())).unwrap();
        assert_eq!(recording.load(&[0, 1], Default::default()).unwrap().signal.data(), data);
        assert_eq!(recording.read_channels(&[1, 0], 5..6).unwrap(), array![[11.0], [10.0]]);
    }
}

#[test]
fn what_is_no_plain_array_is_refused_before_allocating() {
    let folder = Folder::new();
    let open = |descriptor, shape| folder.open("a.npy", npy(descriptor, false, shape, &[0; 16]));
    assert_refused(open("'<c16'", "(1,)"), "complex");
    assert_refused(open("'|O'", "(1,)"), "object");
    assert_refused(open("[('a', '<f8')]", "(1,)"), "structured");
    assert_refused(open("'<f8'", "(1, 1, 1, 1)"), "4 dimensions");
    assert_refused(open("'<f8'", "(0, 2)"), "no samples");
    assert_refused(open("'<f8'", "(4294967296, 4294967296)"), "truncated");
    assert_refused(folder.open("a.npy", b"\x93NUMPY\x02\x00\xff\xff\xff\xff{"), "cut short");
}

#[test]
fn three_dimensions_are_trials_by_channels_by_time() {
    let folder = Folder::new();
    let data = Array3::from_shape_fn((2, 3, 4), |(trial, channel, time)| {
        (100 * trial + 10 * channel + time) as f64
    });
    let fortran = data.t().as_standard_layout().into_owned().reversed_axes();
    for layout in [&data, &fortran] {
        let recording = folder.open("a.npy", encode_npy(layout.view().into_dyn())).unwrap();
        assert_eq!(read_trials(folder.path("a.npy"), &ReadOptions::default()).unwrap().data, data);
        assert_eq!(values(&recording)[1], [10.0, 11.0, 12.0, 13.0, 110.0, 111.0, 112.0, 113.0]);
        assert_eq!(recording.stretches(), [[0.0, 4.0], [4.0, 8.0]]);
    }
}

#[test]
fn each_row_is_a_trial_however_many_there_are() {
    let folder = Folder::new();
    let read = |name, bytes: &[u8]| read_trials(folder.write(name, bytes), &ReadOptions::default());
    let expected = array![[[1.5, 2.0]], [[3.0, 4.0]], [[5.0, 6.0]]];
    let matrix = encode_npy(array![[1.5, 2.0], [3.0, 4.0], [5.0, 6.0]].into_dyn().view());
    assert_eq!(read("a.npy", &matrix).unwrap().data, expected);
    assert_eq!(read("a.csv", b"1.5,2\n\n3,4\n5,6\n").unwrap().data, expected);
    assert_eq!(read("a.csv", b"trial;a;b\n1;1,5;2\n2;3;4\n3;5;6\n").unwrap().data, expected);
    assert_refused(read("a.csv", b"1.5,2\n3,\n"), "trial 2, channel 1 has a missing value");
    assert_refused(read("a.csv", b"time,x\n0,1\n1,2\n"), "one trial a row");
    let axis = Vec::from_iter((0..16).map(|step| step.to_string())).join(",");
    let timed = read("a.csv", format!("{axis}\n{}\n", ["7"; 16].join(",")).as_bytes()).unwrap();
    assert_eq!((timed.data.dim(), codes(&timed.warnings)), ((1, 1, 16), vec!["numbered_header"]));
}
