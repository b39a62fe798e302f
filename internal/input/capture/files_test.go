package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/reassembly"
)

// distribute writes frames into several files, and returns their paths in reverse order.
func distribute(t *testing.T, frames []reassembly.Frame, files int, fileOf func(frame int) int, write func([]reassembly.Frame) []byte) []string {
	contents := make([][]reassembly.Frame, files)
	for i, frame := range frames {
		contents[fileOf(i)] = append(contents[fileOf(i)], frame)
	}
	folder := t.TempDir()
	var paths []string
	for i, content := range slices.Backward(contents) {
		paths = append(paths, filepath.Join(folder, fmt.Sprint(i)))
		noError(t, os.WriteFile(paths[len(paths)-1], write(content), 0o600))
	}
	return paths
}

func TestManyFiles(t *testing.T) {
	const files, each = 100, 70 // more than a small buffer each
	rotated := func(frame int) int { return frame / each }
	overlapping := func(frame int) int { return frame % files }
	compressed := func(frames []reassembly.Frame) []byte { return compressors["zstd"](plainPcap.file(frames)) }
	want := sampleFrames(files * each)
	for name, test := range map[string]struct {
		fileOf      func(int) int
		write       func([]reassembly.Frame) []byte
		descriptors int
		spools      bool
	}{
		"rotated":                 {rotated, plainPcap.file, 1, false},
		"rotated, compressed":     {rotated, compressed, 1, false},
		"overlapping":             {overlapping, formats["pcapng"], maxLargeBuffers, false},
		"overlapping, compressed": {overlapping, compressed, maxLargeBuffers, true},
	} {
		t.Run(name, func(t *testing.T) {
			source := Open(distribute(t, want, files, test.fileOf, test.write), Options{Idle: func() { t.Error("idle on files") }})
			var frame reassembly.Frame
			for i := range want {
				noError(t, source.Next(&frame))
				wantFrames(t, []reassembly.Frame{frame}, want[i:i+1])
				n := descriptors(source)
				if n > test.descriptors || source.shared.decoderMemory > maxDecoderMemory {
					t.Fatalf("%d descriptors, %d octets for decoders", n, source.shared.decoderMemory)
				}
			}
			spools := source.shared.temporary.file != nil
			if spools != test.spools {
				t.Errorf("temporary file in use: %v", spools)
			}
			rest, err := drain(source)
			done, total := source.Progress()
			if len(rest) > 0 || err != nil || done != total || total == 0 || !source.Rereadable() {
				t.Errorf("at the end: %d frames, %v, progress %d of %d", len(rest), err, done, total)
			}
		})
	}
}

func descriptors(f *Files) (count int) {
	for _, in := range f.inputs {
		if file, ok := in.origin.(*regularFile); ok && file.file != nil {
			count++
		}
	}
	return count
}

func TestEqualTimesKeepTheOrderOfRotation(t *testing.T) {
	want := sampleFrames(6)
	want[2].Time, want[3].Time = want[1].Time, want[1].Time
	got, err := readPaths(distribute(t, want, 2, func(frame int) int { return frame / 3 }, plainPcap.file)...)
	noError(t, err)
	wantFrames(t, got, want)
}

func TestTaps(t *testing.T) {
	frames := sampleFrames(4)
	twoInterfaces := slices.Concat(writePcapng(little, frames[1:2]), describe(little, ethernet, 0), enhanced(little, 1, uint64(frames[2].Time/microsecond), frames[2]))
	got, err := readPaths(save(t, "a", plainPcap.file([]reassembly.Frame{frames[0], frames[3]})), save(t, "b", twoInterfaces))
	noError(t, err)
	var taps []uint16
	for _, frame := range got {
		taps = append(taps, frame.Tap)
	}
	if !slices.Equal(taps, []uint16{0, tapsInFile, tapsInFile + 1, 0}) {
		t.Errorf("got taps %v", taps)
	}
}

func TestBadFilesDoNotLoseTheOthers(t *testing.T) {
	want := sampleFrames(6)
	cut := plainPcap.file(want[:3])
	paths := []string{"no\nsuch", save(t, "cut", cut[:len(cut)-1]), t.TempDir(), "-", save(t, "good", plainPcap.file(want[4:])), "-"}
	got, err := drain(Open(paths, Options{Stdin: bytes.NewReader(writeSnoop(want[2:4]))}))
	wantFrames(t, got, want)
	if err == nil {
		t.Fatalf("got %v", err)
	}
	lines := strings.Split(err.Error(), "\n")
	for i, part := range []string{`"no\nsuch": `, "cut: frame 3, offset 177: ", "holds no capture", "standard input: named twice"} {
		if len(lines) != 4 || !strings.Contains(lines[i], part) {
			t.Errorf("line %d should have %s:\n%v", i+1, part, err)
		}
	}
}

// TestPipeStreams writes each frame only when the reader says that it is waiting for it.
func TestPipeStreams(t *testing.T) {
	frames := sampleFrames(3)
	wrappers := map[string]func([]byte) []byte{"plain": bytes.Clone, "gzip": compressors["gzip"], "zstd": compressors["zstd"], "lz4": compressors["lz4"], "xz": compressors["xz"]}
	for format, write := range formats {
		for wrapper, wrap := range wrappers {
			t.Run(format+" "+wrapper, func(t *testing.T) {
				reader, writer := io.Pipe()
				defer func() { noError(t, writer.Close()) }()
				var due []byte
				source := Open([]string{"-"}, Options{Stdin: reader, Idle: func() {
					if due != nil {
						_, err := writer.Write(due)
						noError(t, err)
					}
					due = nil
				}})
				sent := 0
				for i := range frames {
					file := write(frames[:i+1])
					due = wrap(file[sent:])
					sent = len(file)
					var frame reassembly.Frame
					noError(t, source.Next(&frame))
					wantFrames(t, []reassembly.Frame{frame}, frames[i:i+1])
				}
				if _, total := source.Progress(); total != 0 || source.Rereadable() {
					t.Error("a pipe passes for a file")
				}
				noError(t, source.Close())
			})
		}
	}
}

func TestStopEndsABlockedRead(t *testing.T) {
	reader, writer := io.Pipe()
	defer func() { noError(t, writer.Close()) }()
	want := sampleFrames(2)
	file := plainPcap.file(want)
	waiting := make(chan struct{}, 10)
	source := Open([]string{"-"}, Options{
		Stdin: io.MultiReader(bytes.NewReader(file[:len(file)-1]), reader),
		Idle:  func() { waiting <- struct{}{} },
	})
	noError(t, source.Next(new(reassembly.Frame)))
	for len(waiting) > 0 {
		<-waiting
	}
	go func() {
		<-waiting
		source.Stop()
	}()
	if got, err := drain(source); len(got) > 0 || err != nil {
		t.Errorf("got %d frames, %v", len(got), err)
	}
}

func TestFileOnStandardInput(t *testing.T) {
	want := sampleFrames(3)
	file, err := os.Open(save(t, "a", plainPcap.file(want)))
	noError(t, err)
	source := Open([]string{"-"}, Options{Stdin: file, Idle: func() { t.Error("idle on a file") }})
	got, err := drain(source)
	noError(t, errors.Join(err, file.Close()))
	wantFrames(t, got, want)
	done, total := source.Progress()
	if done != total || total == 0 || source.Rereadable() {
		t.Errorf("progress %d of %d, rereadable %v", done, total, source.Rereadable())
	}
}

// TestStalledPipeWithABadHeader would hang if the refusal waited for the pipe's end.
func TestStalledPipeWithABadHeader(t *testing.T) {
	for sent, want := range map[string]string{
		"Password:":                           "is text",
		netmonMagic + strings.Repeat("x", 28): "another version",
		"x":                                   "is text",
		"\x7fELF\x02":                         "starts with 7f 45 4c 46",
		"\xd4\xc3\xb2\xa1\x09\x00\x00\x00":    "version 9.0",
		string(compressors["gzip"]([]byte("no"))): "is text",
	} {
		stalled, writer := io.Pipe()
		_, err := drain(FromReader(io.MultiReader(strings.NewReader(sent), stalled), "pipe"))
		noError(t, writer.Close())
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "Password") {
			t.Errorf("%q: got %v", sent, err)
		}
	}
}

func TestCloseEndsReadingAhead(t *testing.T) {
	files := Open([]string{save(t, "a", compressors["lz4"](plainPcap.file(sampleFrames(50_000))))}, Options{})
	noError(t, files.Next(new(reassembly.Frame)))
	if files.shared.readingAhead != 1 {
		t.Error("a compressed file is not read ahead")
	}
	noError(t, files.Close())
	if files.shared.readingAhead != 0 || files.shared.decoderMemory != 0 || files.shared.largeBuffers != 0 {
		t.Errorf("still held: %+v", files.shared)
	}
}
