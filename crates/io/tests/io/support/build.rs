//! Binary files, written from the formats' specifications and independently of our writers.

/// An EDF or BDF file whose header fields can be set to anything.
#[derive(Debug, Clone)]
pub(crate) struct Edf {
    pub(crate) bdf: bool,
    pub(crate) start: &'static str,
    pub(crate) variant: &'static str,
    pub(crate) record_count: Option<&'static str>,
    pub(crate) record_seconds: &'static str,
    pub(crate) records: usize,
    pub(crate) signals: Vec<EdfSignal>,
    /// The annotation lists of each record; none for plain EDF.
    pub(crate) lists: Vec<&'static [u8]>,
}

#[derive(Debug, Clone)]
pub(crate) struct EdfSignal {
    pub(crate) label: &'static str,
    /// Physical minimum and maximum, then digital.
    pub(crate) ranges: [&'static str; 4],
    pub(crate) digital: Vec<i32>,
}

const LIST_BYTES: usize = 60;

impl Edf {
    /// Three records of a second, in which `C3` counts from 0 at 4 Hz and `Resp` at 2 Hz, both
    /// in steps of a half.
    pub(crate) fn new() -> Self {
        let ranges = ["-50", "50", "-100", "100"];
        let signal = |label, samples| EdfSignal { label, ranges, digital: (0..samples).collect() };
        Self {
            bdf: false,
            start: "02.03.0423.59.00",
            variant: "",
            record_count: None,
            record_seconds: "1",
            records: 3,
            signals: vec![signal("C3", 12), signal("Resp", 6)],
            lists: Vec::new(),
        }
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let width = if self.bdf { 3 } else { 2 };
        let mut signals: Vec<_> = (self.signals.iter())
            .map(|signal| (signal.label, signal.ranges, signal.digital.len() / self.records))
            .collect();
        if !self.lists.is_empty() {
            signals.push(("EDF Annotations", ["-1", "1", "-32768", "32767"], LIST_BYTES / width));
        }
        let (count, patient) = (signals.len(), "P17 F 01-JAN-1970 Jane_Secret");
        let records = self.record_count.map_or(self.records.to_string(), String::from);
        let mut header = format!("{patient:80}{:80}{:16}{:<8}", "", self.start, 256 * (count + 1));
        header += &format!("{:44}{records:8}{:8}{count:<4}", self.variant, self.record_seconds);
        for (field, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
            for (label, [a, b, c, d], per_record) in &signals {
                let fields = [label, "", "uV", a, b, c, d, "", &per_record.to_string(), ""];
                header += &format!("{:width$}", fields[field]);
            }
        }
        let mut bytes =
            [if self.bdf { b"\xffBIOSEMI" } else { b"0       " }, header.as_bytes()].concat();
        for record in 0..self.records {
            for (signal, (_, _, per_record)) in self.signals.iter().zip(&signals) {
                let block = &signal.digital[record * per_record..][..*per_record];
                bytes.extend(
                    block.iter().flat_map(|value| value.to_le_bytes().into_iter().take(width)),
                );
            }
            if let Some(lists) = self.lists.get(record) {
                bytes.extend(lists.iter().chain(&[0; LIST_BYTES]).take(LIST_BYTES));
            }
        }
        bytes
    }
}

pub(crate) fn npy(descriptor: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header =
        format!("{{'descr': {descriptor}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

/// A BrainVision header for `r.eeg` and `r.vmrk`, with two channels at 250 Hz. The `settings`
/// follow those under `[Common Infos]`.
pub(crate) fn brainvision_header(settings: &str) -> String {
    format!(
        "Brain Vision Data Exchange Header File Version 1.0\n; a comment\n[Common Infos]\n\
         DataFile=r.eeg\nMarkerFile=r.vmrk\nNumberOfChannels=2\nSamplingInterval=4000\n{settings}\n\
         [Channel Infos]\nCh1=C3\\1A2,,0.5,mV\nCh2=C4,,\n[Coordinates]\nCh1=1,2,3\n"
    )
}

/// Packs samples in a WFDB format other than 8.
pub(crate) fn wfdb_samples(format: u32, samples: &[i32]) -> Vec<u8> {
    let (group, bits) = match format {
        212 => (2, 12),
        310 | 311 => (3, 10),
        _ => (1, 32),
    };
    let pack = |group: &[i32]| {
        let [a, b, c] =
            [0, 1, 2].map(|at| *group.get(at).unwrap_or(&0) as u32 & (u32::MAX >> (32 - bits)));
        let (word, length) = match format {
            16 | 24 | 32 => (a, format as usize / 8),
            61 => (u32::from((a as u16).swap_bytes()), 2),
            80 => (a.wrapping_add(128), 1),
            160 => (a.wrapping_add(32_768), 2),
            212 => (a | (b >> 8) << 12 | (b & 255) << 16, group.len() + 1),
            310 => (a << 1 | (c & 31) << 11 | b << 17 | (c >> 5) << 27, group.len().min(2) * 2),
            _ => (a | b << 10 | c << 20, group.len() + 1),
        };
        word.to_le_bytes().into_iter().take(length)
    };
    samples.chunks(group).flat_map(pack).collect()
}

/// A WFDB annotation file from each mark's step in samples, code and text.
pub(crate) fn wfdb_annotations(marks: &[(u32, u16, &str)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for &(step, code, text) in marks {
        let words = match step {
            0..1024 => vec![code << 10 | step as u16],
            _ => vec![59 << 10, (step >> 16) as u16, step as u16, code << 10],
        };
        bytes.extend(words.into_iter().flat_map(u16::to_le_bytes));
        if !text.is_empty() {
            bytes.extend(
                (63 << 10 | text.len() as u16).to_le_bytes().into_iter().chain(text.bytes()),
            );
            bytes.resize(bytes.len().next_multiple_of(2), 0);
        }
    }
    [bytes, vec![0, 0]].concat()
}

/// A FIT file with one `hrv` message for each three intervals in ms.
pub(crate) fn fit(messages: &[[u16; 3]]) -> Vec<u8> {
    // Defines message 78, whose field 0 is six bytes of 16-bit numbers.
    let mut data = vec![0x40, 0, 0, 78, 0, 1, 0, 6, 0x84];
    for message in messages {
        data.push(0);
        data.extend(message.iter().flat_map(|interval| interval.to_le_bytes()));
    }
    let mut bytes =
        [&[12, 16, 0, 8][..], &(data.len() as u32).to_le_bytes(), b".FIT", &data].concat();
    let checksum = bytes.iter().fold(0, |sum: u16, &byte| {
        (0..8).fold(sum ^ u16::from(byte), |sum, _| (sum >> 1) ^ (0xa001 * (sum & 1)))
    });
    bytes.extend(checksum.to_le_bytes());
    bytes
}
