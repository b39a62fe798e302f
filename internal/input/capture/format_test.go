package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/reassembly"
)

func TestFormats(t *testing.T) {
	want := sampleFrames(3000) // several buffers' worth
	want[5].Data = make([]byte, 3*largeBuffer)
	want[5].Length = len(want[5].Data)
	for name, write := range formats {
		t.Run(name, func(t *testing.T) {
			got, err := readPaths(save(t, "misleading.txt", write(want)))
			noError(t, err)
			wantFrames(t, got, want)
		})
	}
}

func TestCutAtEveryLength(t *testing.T) {
	frames := sampleFrames(2)
	for name, write := range formats {
		t.Run(name, func(t *testing.T) {
			file := write(frames)
			header := len(write(nil))
			first := len(write(frames[:1]))
			for length := header; length < len(file); length++ {
				whole, start := 0, header
				if length >= first {
					whole, start = 1, first
				}
				got, err := readStdin(file[:length])
				wantFrames(t, got, frames[:whole])
				want := fmt.Sprintf("standard input: frame %d, offset %d: the capture is cut short", whole+1, start)
				if length == start {
					noError(t, err)
				} else if err == nil || err.Error() != want {
					t.Fatalf("at %d octets: got %v, want %s", length, err, want)
				}
			}
		})
	}
}

func TestJoinedPcapFiles(t *testing.T) {
	want := sampleFrames(4)
	got, err := readStdin(append(plainPcap.file(want[:2]), formats["pcap modified"](want[2:])...))
	noError(t, err)
	wantFrames(t, got, want)
}

func TestPcapngBlocks(t *testing.T) {
	want := sampleFrames(5)
	ticks := uint64(want[1].Time / microsecond)
	file := slices.Concat(
		section(little), describe(little, cooked2, 0), describe(little, ethernet, 0),
		block(little, 0x7777, make([]byte, maxBlock)),
		enhanced(little, 0, uint64(want[0].Time/microsecond), want[0]),
		block(little, obsoleteBlock, uint16(1), uint16(9), uint32(ticks>>32), uint32(ticks), len(want[1].Data), want[1].Length, want[1].Data),
		section(big), describe(big, ethernet, len(want[2].Data)),
		block(big, simpleBlock, want[2].Length, want[2].Data),
		block(big, 0xbad, 32473),
		enhanced(big, 0, uint64(want[4].Time/microsecond), want[4]),
	)
	want[0].Link, want[2].Time = cooked2, want[1].Time
	got, err := readStdin(file)
	noError(t, err)
	wantFrames(t, got, slices.Delete(want, 3, 4)) // the custom block takes number 4
}

func TestPcapngTimes(t *testing.T) {
	for _, test := range []struct {
		resolution byte
		offset     int64
		ticks      uint64
		want       int64
	}{
		{0, 0, 5, 5 * second},
		{9, 0, uint64(epoch + 1), epoch + 1},
		{12, 1_700_000_000, 1_000_000_002_999, epoch + second + 2},
		{19, 0, 15e18, 1.5 * second},
		{0x80 | 10, 0, 3<<10 | 256, 3.25 * second},
		{0x80 | 63, 0, 3 << 62, 1.5 * second},
		{3, -2, 2500, second / 2},
		{3, -3, 2500, 0},
		{0, 1<<63 - 1, 1<<64 - 1, lastSecond * second},
	} {
		got, err := readStdin(slices.Concat(section(big),
			describe(big, ethernet, 0, option(big, 2, []byte("eth0.")), option(big, resolutionOption, test.resolution), option(big, offsetOption, test.offset)),
			enhanced(big, 0, test.ticks, sampleFrames(1)[0])))
		if err != nil || got[0].Time != test.want {
			t.Errorf("%+v: got %+v, %v", test, got, err)
		}
	}
}

func TestDamage(t *testing.T) {
	frames := sampleFrames(1)
	pcap, pcapng := plainPcap.file(frames), writePcapng(little, frames)
	for want, file := range map[string][]byte{
		"a frame claims 4294967295 octets":   slices.Concat(pcap, pack(little, 1, 1, -1, -1)),
		"zeros stand":                        slices.Concat(pcap, make([]byte, 100)),
		"neither a possible time":            slices.Concat(pcap, pack(little, 1, 1<<30, 9, 2)),
		"a block claims only 8":              slices.Concat(pcapng, pack(little, 6, 8, 8)),
		"a block claims 1073741824":          slices.Concat(pcapng, pack(little, 6, 1<<30, 0)),
		"as 12 at its start and 16":          slices.Concat(pcapng, pack(little, 99, 12, 16)),
		"too short for its type":             slices.Concat(pcapng, block(little, enhancedBlock, 0)),
		"claims to hold a frame of 9":        slices.Concat(pcapng, block(little, enhancedBlock, 0, 0, 0, 9, 9)),
		"from interface 1":                   slices.Concat(pcapng, enhanced(little, 1, 0, frames[0])),
		"from interface 0":                   slices.Concat(pcapng, section(big), enhanced(big, 0, 0, frames[0])),
		"lacks its byte-order mark":          slices.Concat(pcapng, block(little, sectionBlock, 7)),
		"time resolution 0x14":               slices.Concat(pcapng, describe(little, 1, 0, option(little, resolutionOption, byte(20)))),
		"an option runs past":                slices.Concat(pcapng, describe(little, 1, 0, []byte{2, 0, 9, 0})),
		"record of 24 octets claims to hold": slices.Concat(writeSnoop(frames), pack(big, 9, 9, 24, 0, 0, 0)),
	} {
		got, err := readStdin(file)
		wantFrames(t, got, frames)
		if err == nil || !strings.HasPrefix(err.Error(), "standard input: frame 2, offset ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestWrongFiles(t *testing.T) {
	frames := sampleFrames(20)
	pcapng := string(writePcapng(little, frames))
	for _, test := range []struct{ name, content, want string }{
		{"a", "", "is empty"},
		{"a", "\xd4\xc3", "cut short"},
		{"a", "\xd4\xc3\xb2\xa1\x02\x00", "in the pcap file header: the capture is cut short"},
		{"a b.cap", "RTSS\x00\x01", "a b.cap' out.pcapng"},
		{"a", "TRSNIFF data    \x1a", "Sniffer"},
		{"a", "PK\x03\x04\x14\x00", "zip archive is cut short"},
		{"a", strings.Repeat("\x00", 72) + "\x02\x00\x02\xc0", "etl2pcapng"},
		{"a.ETL", "\x00\x00\x01\x00", "etl2pcapng"},
		{"a", string(compressors["gzip"]([]byte(strings.Repeat("\x00", 257) + "ustar"))), "tar archive is cut short"},
		{"a", "03 00 00 07 02 f0 80\n", "--hex"},
		{"a", "\xff\xfe0\x003\x00", "--hex"},
		{"a", "\xff\xfeX%\x1c%\x93%\xed\x00\x02\x00\x00\x00", "UTF-16 text, as PowerShell"},
		{"a", "\ufffd\u00f2\ufffd\x02\x00\x04\x00", "recoded as UTF-8"},
		{"a", strings.ReplaceAll(pcapng, "\n", "\r\n"), "binary mode"},
		{"a", strings.ReplaceAll(pcapng, "\r\n", "\n"), "binary mode"},
		{"a", strings.ReplaceAll(string(plainPcap.file(frames)), "\n", "\r\n"), "binary mode"},
		{"a", "\x7fELF\x02\x01\x01\x00\x00", "starts with 7f 45 4c 46"},
	} {
		path := save(t, test.name, []byte(test.content))
		if _, err := readPaths(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.20q: got %v, want %s", test.content, err, test.want)
		}
	}
}

func TestReadHexFiles(t *testing.T) {
	paste, err := ReadHexFiles([]string{save(t, "a", []byte("03 00")), "-"}, strings.NewReader("00 04\n0"))
	if !bytes.Equal(paste.Octets, []byte{3, 0, 0, 4}) || err == nil || !strings.HasPrefix(err.Error(), "standard input: line 2: ") {
		t.Errorf("got %x, %v", paste.Octets, err)
	}
	_, err = ReadHexFiles([]string{"-"}, bytes.NewReader(plainPcap.file(nil)))
	if err == nil || !strings.Contains(err.Error(), "without --hex") {
		t.Errorf("a capture gave %v", err)
	}
}

func TestNoAllocationPerFrame(t *testing.T) {
	for name, write := range formats {
		path := save(t, "a", write(sampleFrames(3000)))
		for _, paths := range [][]string{{path}, {path, path}} {
			files := Open(paths, Options{})
			var frame reassembly.Frame
			if n := testing.AllocsPerRun(2900, func() { noError(t, files.Next(&frame)) }); n > 0 {
				t.Errorf("%s: %v allocations a frame", name, n)
			}
			noError(t, files.Close())
		}
	}
}

func BenchmarkNext(b *testing.B) {
	frames := sampleFrames(200_000)
	pcap := plainPcap.file(frames)
	for name, file := range map[string][]byte{"pcap": pcap, "pcapng": writePcapng(little, frames), "gzip": compressors["gzip"](pcap)} {
		paths := []string{save(b, "a", file)}
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			files := Open(paths, Options{})
			var frame reassembly.Frame
			for b.Loop() {
				if files.Next(&frame) != nil {
					noError(b, files.Close())
					files = Open(paths, Options{})
				}
			}
			noError(b, files.Close())
		})
	}
}

// readsSafely checks what must hold for any input at all.
func readsSafely(t *testing.T, content []byte) {
	files := Open([]string{"-"}, Options{Stdin: bytes.NewReader(nil)})
	files.named[0].origin = io.NopCloser(bytes.NewReader(content)) // a pipe's goroutine would blur the coverage
	defer func() { noError(t, files.Close()) }()
	var frame reassembly.Frame
	for last := uint64(0); last < 10_000; last = frame.Number {
		if err := files.Next(&frame); err != nil {
			// An archive has a line for each member at fault.
			for line := range strings.Lines(err.Error()) {
				if !errors.Is(err, io.EOF) && !strings.HasPrefix(line, "standard input") {
					t.Errorf("a line of the error names no input: %q", err)
				}
			}
			return
		}
		if frame.Number <= last || frame.Time < 0 || len(frame.Data) > maxFrame || frame.Length < len(frame.Data) {
			t.Fatalf("after frame %d: %+v", last, frame)
		}
	}
}

func FuzzFormats(f *testing.F) {
	for _, write := range formats {
		f.Add(write(sampleFrames(3)))
	}
	f.Add(slices.Concat(section(big), describe(big, 1, 4, option(big, resolutionOption, byte(0x8a)), option(big, offsetOption, int64(1))),
		block(big, simpleBlock, 8, 1, 2), block(big, obsoleteBlock, 0, 1, 2, 4, 4, 0), block(big, 0xbad, 0)))
	f.Add(writeNetmon(3, netmonRecords(sampleFrames(2))))
	f.Add(zipOf(member{"a", plainPcap.file(sampleFrames(1))}))
	f.Add(tarOf(member{"a", plainPcap.file(sampleFrames(1))}))
	f.Add([]byte("\xff\xfe0\x003\x00"))
	f.Fuzz(readsSafely)
}
