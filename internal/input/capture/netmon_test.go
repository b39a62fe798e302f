package capture

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

type netmonRecord struct {
	medium uint16
	frame  reassembly.Frame
}

func netmonRecords(frames []reassembly.Frame) []netmonRecord {
	var records []netmonRecord
	for _, frame := range frames {
		records = append(records, netmonRecord{ethernet, frame})
	}
	return records
}

// writeNetmon writes version 2.minor. From 2.3 on, its local start time is an hour ahead of UTC.
func writeNetmon(minor byte, records []netmonRecord) []byte {
	var body, table []byte
	for _, r := range records {
		const secondsUntil1970 = 11_644_473_600
		trailer := pack(little, r.medium, 0, r.frame.Time/100+secondsUntil1970*1e7, byte(0))[:netmonTrailers[minor]]
		table = append(table, pack(little, netmonFirstRecord+len(body))...)
		body = append(body, pack(little, (r.frame.Time-epoch)/microsecond, r.frame.Length, len(r.frame.Data), r.frame.Data, trailer)...)
	}
	start := time.Unix(0, epoch).UTC()
	if minor >= 3 {
		start = start.Add(time.Hour)
	}
	header := pack(little, []byte(netmonMagic), minor, byte(2), uint16(ethernet))
	for _, field := range []int{start.Year(), int(start.Month()), int(start.Weekday()), start.Day(), start.Hour(), start.Minute(), start.Second(), 0} {
		header = append(header, pack(little, uint16(field))...)
	}
	header = append(header, pack(little, netmonFirstRecord+len(body), len(table), make([]byte, netmonFirstRecord-netmonHeaderEnd))...)
	return slices.Concat(header, body, table)
}

func TestNetmonVersions(t *testing.T) {
	want := sampleFrames(3000)
	for minor := range byte(4) {
		file := writeNetmon(minor, netmonRecords(want))
		for _, path := range []string{save(t, "a", file), save(t, "a", compressors["gzip"](file)), stdinPath} {
			_, got, _, err := readWithNotices(path, file)
			noError(t, err)
			wantFrames(t, got, want)
		}
	}
}

func TestNetmonGoesByItsTable(t *testing.T) {
	want := sampleFrames(3000)
	records := netmonRecords(want)
	slices.Reverse(records)
	file := writeNetmon(1, records)
	tableAt := len(file) - len(records)*netmonTableEntry
	entries := slices.Collect(slices.Chunk(file[tableAt:], netmonTableEntry))
	slices.Reverse(entries)
	got, err := readStdin(slices.Concat(file[:tableAt], slices.Concat(entries...)))
	noError(t, err)
	wantFrames(t, got, want)
}

func TestNetmonMedia(t *testing.T) {
	frames := sampleFrames(7)
	wireless := frames[6]
	wireless.Data = slices.Concat([]byte{2, 32, 0}, make([]byte, 29), wireless.Data)
	wireless.Length += 32
	_, got, notices, err := readWithNotices(stdinPath, writeNetmon(3, []netmonRecord{
		{netmonFilter, frames[0]}, {netmonDNSCache, frames[0]}, {netmonNetworkInfoEx, frames[1]},
		{8, frames[2]}, {5, frames[3]}, {5, frames[4]}, {netmonPcap | cooked2, frames[5]}, {netmonWiFi, wireless},
	}))
	noError(t, err)
	frames[2].Link = linkRawIP
	frames[5].Link = cooked2
	frames[6].Link = linkWiFi
	wantFrames(t, got, []reassembly.Frame{frames[2], frames[5], frames[6]})
	if notices != "standard input: frames of Network Monitor's medium 5 are not read; the first is frame 4\n" {
		t.Errorf("got %q", notices)
	}
}

func TestNetmonCutShortKeepsItsFrames(t *testing.T) {
	want := sampleFrames(3)
	file := writeNetmon(2, netmonRecords(want))
	for missing, whole := range map[int]int{1: 3, 3 * netmonTableEntry: 3, 3*netmonTableEntry + 1: 2} {
		got, err := readStdin(file[:len(file)-missing])
		wantFrames(t, got, want[:whole])
		if err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("without %d octets: got %v", missing, err)
		}
	}
}

func TestFormatsThatEditcapWrites(t *testing.T) {
	if _, err := exec.LookPath("editcap"); err != nil {
		t.Skip("editcap is not installed")
	}
	t.Setenv("TZ", "UTC")
	want := sampleFrames(5)
	original := save(t, "a", plainPcap.file(want))
	for format, refusal := range map[string]string{"netmon2": "", "nokiapcap": "Nokia", "rh6_1pcap": "Red Hat", "suse6_3pcap": "SuSE"} {
		converted := filepath.Join(t.TempDir(), format)
		noError(t, exec.Command("editcap", "-F", format, original, converted).Run())
		got, err := readPaths(converted)
		if refusal == "" {
			noError(t, err)
			wantFrames(t, got, want)
		} else if len(got) > 0 || err == nil || !strings.Contains(err.Error(), refusal) || !strings.Contains(err.Error(), "editcap -F") {
			t.Errorf("%s: got %d frames, %v", format, len(got), err)
		}
	}
}
