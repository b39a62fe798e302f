package capture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	ethernet = 1
	cooked2  = 276
	epoch    = 1_700_000_000 * int64(second)
)

var (
	little binary.ByteOrder = binary.LittleEndian
	big    binary.ByteOrder = binary.BigEndian
)

// sampleFrames returns frames of various sizes, a millisecond apart. The third is snapped.
func sampleFrames(count int) []reassembly.Frame {
	frames := make([]reassembly.Frame, count)
	for i := range frames {
		data := bytes.Repeat([]byte{byte(i + 1)}, 60+i%7)
		frames[i] = reassembly.Frame{Number: uint64(i + 1), Time: epoch + int64(i)*1e6, Link: ethernet, Data: data, Length: len(data)}
		if i == 2 {
			frames[i].Length = 1514
		}
	}
	return frames
}

// pack encodes fields of fixed size; an int takes 32 bits.
func pack(order binary.ByteOrder, fields ...any) []byte {
	var out []byte
	for _, field := range fields {
		if n, ok := field.(int); ok {
			field = uint32(n)
		}
		var err error
		if out, err = binary.Append(out, order, field); err != nil {
			panic(err)
		}
	}
	return out
}

func pad(b []byte) []byte { return append(slices.Clip(b), make([]byte, -len(b)&3)...) }

// pcapWriter describes a variant of pcap, whose header always understates the snapshot length.
type pcapWriter struct {
	order       binary.ByteOrder
	magic, link uint32
	tick        int64
	extra       int // octets after each record header
}

var plainPcap = pcapWriter{little, pcapMicroseconds, ethernet, microsecond, 0}

func (l pcapWriter) file(frames []reassembly.Frame) []byte {
	file := pack(l.order, l.magic, uint16(2), uint16(4), 0, 0, 32, l.link)
	for _, f := range frames {
		file = append(file, pack(l.order, int(f.Time/second), int(f.Time%second/l.tick), len(f.Data), f.Length, make([]byte, l.extra), f.Data)...)
	}
	return file
}

func writeSnoop(frames []reassembly.Frame) []byte {
	file := pack(big, []byte(snoopMagic), 2, 4)
	for _, f := range frames {
		file = append(file, pack(big, f.Length, len(f.Data), 24+len(pad(f.Data)), 0, int(f.Time/second), int(f.Time%second/microsecond), pad(f.Data))...)
	}
	return file
}

func block(order binary.ByteOrder, kind int, fields ...any) []byte {
	body := pad(pack(order, fields...))
	return pack(order, kind, len(body)+12, body, len(body)+12)
}

func section(order binary.ByteOrder) []byte {
	return block(order, sectionBlock, byteOrderMagic, uint16(1), uint16(0), int64(-1))
}

func describe(order binary.ByteOrder, link uint16, snapLength int, options ...[]byte) []byte {
	return block(order, interfaceBlock, link, uint16(0), snapLength, slices.Concat(options...))
}

func option(order binary.ByteOrder, code uint16, value any) []byte {
	octets := pack(order, value)
	return pack(order, code, uint16(len(octets)), pad(octets))
}

func enhanced(order binary.ByteOrder, id int, ticks uint64, f reassembly.Frame) []byte {
	return block(order, enhancedBlock, id, uint32(ticks>>32), uint32(ticks), len(f.Data), f.Length, pad(f.Data), option(order, commentOption, []byte("remark")))
}

func writePcapng(order binary.ByteOrder, frames []reassembly.Frame) []byte {
	file := slices.Concat(section(order), describe(order, ethernet, 0))
	for _, f := range frames {
		file = append(file, enhanced(order, 0, uint64(f.Time/microsecond), f)...)
	}
	return file
}

// formats writes each format that is read.
var formats = map[string]func([]reassembly.Frame) []byte{
	"pcap":              plainPcap.file,
	"pcap big-endian":   pcapWriter{big, pcapMicroseconds, ethernet, microsecond, 0}.file,
	"pcap nanoseconds":  pcapWriter{little, pcapNanoseconds, ethernet, 1, 0}.file,
	"pcap modified":     pcapWriter{big, pcapModified, ethernet, microsecond, 8}.file,
	"pcap with FCS":     pcapWriter{little, pcapMicroseconds, 0x24000000 | ethernet, microsecond, 0}.file,
	"pcapng":            func(frames []reassembly.Frame) []byte { return writePcapng(little, frames) },
	"pcapng big-endian": func(frames []reassembly.Frame) []byte { return writePcapng(big, frames) },
	"snoop":             writeSnoop,
}

func save(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// drain reads and closes a source. The error is nil after io.EOF.
func drain(source Source) ([]reassembly.Frame, error) {
	var frames []reassembly.Frame
	for {
		var frame reassembly.Frame
		err := source.Next(&frame)
		if errors.Is(err, io.EOF) {
			return frames, source.Close()
		}
		if err != nil {
			return frames, errors.Join(err, source.Close())
		}
		frame.Data = bytes.Clone(frame.Data)
		frames = append(frames, frame)
	}
}

func readPaths(paths ...string) ([]reassembly.Frame, error) { return drain(Open(paths, Options{})) }

func readStdin(content []byte) ([]reassembly.Frame, error) {
	return drain(Open([]string{"-"}, Options{Stdin: bytes.NewReader(content)}))
}

// wantFrames leaves the taps to TestTaps.
func wantFrames(t *testing.T, got, want []reassembly.Frame) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d frames, want %d", len(got), len(want))
	}
	for i := range want {
		frame := got[i]
		frame.Tap = want[i].Tap
		if !reflect.DeepEqual(frame, want[i]) {
			t.Fatalf("got %+v\nwant %+v", got[i], want[i])
		}
	}
}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
