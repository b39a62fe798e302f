package capture

import (
	"archive/tar"
	"archive/zip"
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

type member struct {
	name    string
	content []byte
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func zipOf(members ...member) []byte {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, m := range members {
		file, err := w.Create(m.name)
		must(err)
		_, err = file.Write(m.content)
		must(err)
	}
	must(w.Close())
	return archive.Bytes()
}

func tarOf(members ...member) []byte {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	for _, m := range members {
		must(w.WriteHeader(&tar.Header{Name: m.name, Size: int64(len(m.content))}))
		_, err := w.Write(m.content)
		must(err)
	}
	must(w.Close())
	return archive.Bytes()
}

func folderOf(t *testing.T, members ...member) string {
	root := t.TempDir()
	for _, m := range members {
		path := filepath.Join(root, m.name)
		noError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		noError(t, os.WriteFile(path, m.content, 0o600))
	}
	return root
}

// readWithNotices reads one path; stdin is for "-".
func readWithNotices(path string, stdin []byte) (files *Files, frames []reassembly.Frame, notices string, err error) {
	files = Open([]string{path}, Options{Stdin: bytes.NewReader(stdin), Notice: func(text string) { notices += text + "\n" }})
	frames, err = drain(files)
	return files, frames, notices, err
}

func TestFoldersAndArchives(t *testing.T) {
	want := sampleFrames(10)
	gzipped := compressors["gzip"]
	members := []member{
		{"late.pcapng", writePcapng(big, want[8:])},
		{"read me.txt", []byte("The PLC stops at night.\n")},
		{"logs/gateway.log.gz", gzipped([]byte("started\n"))},
		{"logs/empty", nil},
		{"report.docx", zipOf(member{"a.xml", []byte("<a/>")}, member{"b.xml", []byte("<b/>")})},
		{"day 1/a.pcap.gz", gzipped(plainPcap.file(want[:2]))},
		{"inner.zip", zipOf(member{"b", writeSnoop(want[2:4])}, member{"c.cap", writeNetmon(3, netmonRecords(want[4:6]))})},
		{"inner.tgz", gzipped(tarOf(member{"../../d", plainPcap.file(want[6:8])}))},
	}
	wantNotices := []string{
		"read me.txt was skipped: it is text, not a capture\n",
		"gateway.log.gz was skipped: it is text",
		"empty was skipped: it is empty",
		"report.docx was skipped: it holds no capture",
	}
	check := func(t *testing.T, path string, stdin []byte) {
		files, got, notices, err := readWithNotices(path, stdin)
		noError(t, err)
		wantFrames(t, got, want)
		for _, notice := range wantNotices {
			if !strings.Contains(notices, notice) || strings.Count(notices, "\n") != len(wantNotices) {
				t.Fatalf("want %q among four notices:\n%s", notice, notices)
			}
		}
		if path == stdinPath {
			return
		}
		done, total := files.Progress()
		if !files.Rereadable() || done != total {
			t.Errorf("rereadable %v, progress %d of %d", files.Rereadable(), done, total)
		}
		got, err = drain(files.Reopen())
		noError(t, err)
		wantFrames(t, got, want)
	}
	t.Run("folder", func(t *testing.T) { check(t, folderOf(t, members...), nil) })
	for name, archive := range map[string][]byte{
		"zip":     zipOf(members...),
		"zip.gz":  gzipped(zipOf(members...)),
		"tar":     tarOf(members...),
		"tar.gz":  gzipped(tarOf(members...)),
		"tar.zst": compressors["zstd"](tarOf(members...)),
	} {
		t.Run(name, func(t *testing.T) { check(t, save(t, "a", archive), nil) })
		t.Run(name+" piped", func(t *testing.T) { check(t, stdinPath, archive) })
	}
}

func TestReopenIgnoresNewFiles(t *testing.T) {
	want := sampleFrames(2)
	root := folderOf(t, member{"a", plainPcap.file(want)})
	files := Open([]string{root}, Options{})
	noError(t, os.WriteFile(filepath.Join(root, "output"), plainPcap.file(want), 0o600))
	got, err := drain(files.Reopen())
	noError(t, err)
	wantFrames(t, got, want)
	if !slices.Equal(files.Paths(), []string{filepath.Join(root, "a")}) {
		t.Errorf("got paths %q", files.Paths())
	}
}

func TestBadArchivesLoseNothingElse(t *testing.T) {
	frames := sampleFrames(4)
	good := member{"good", plainPcap.file(frames[:2])}
	next := member{"next", plainPcap.file(frames[2:])}
	const tarBlock = 512

	encrypted := zipOf(good, next)
	const flagsInDirectoryAt = 8
	encrypted[bytes.LastIndex(encrypted, []byte("PK\x01\x02"))+flagsInDirectoryAt] |= 1

	nested := zipOf(next)
	for range maxArchiveNesting - 1 {
		nested = zipOf(member{"z", nested})
	}
	for want, test := range map[string]struct {
		archive []byte
		frames  int
	}{
		"a: the tar archive is cut short": {tarOf(good, next)[:3*tarBlock+len(next.content)-1], 3},
		"a/next: frame 2, offset":         {zipOf(good, member{"next", next.content[:len(next.content)-1]}), 3},
		"a/next: is encrypted":            {encrypted, 2},
		"inside 4 other archives":         {zipOf(good, member{"z", nested}), 2},
		"a: holds no capture":             {zipOf(member{"notes", []byte("none")}), 0},
	} {
		got, err := readPaths(save(t, "a", test.archive))
		wantFrames(t, got, frames[:test.frames])
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestExpansionIsLimited(t *testing.T) {
	large := append(plainPcap.file(nil), make([]byte, 4<<20)...)
	for name, archive := range map[string][]byte{
		"zip":           zipOf(member{"a", large}),
		"tar":           compressors["zstd"](tarOf(member{"a", large})),
		"skipped files": compressors["zstd"](tarOf(member{"a", large[pcapFileHeader:]})),
		"nested":        zipOf(member{"z", zipOf(member{"a", large})}),
	} {
		files := Open([]string{save(t, "a", archive)}, Options{})
		in := files.named[0]
		in.allowance = &allowance{archive: in, used: baseAllowance} // spares the test from writing so much
		if _, err := drain(files); !errors.Is(err, errExpansion) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSkippedFilesAreNamedUpToALimit(t *testing.T) {
	members := []member{{"a", plainPcap.file(nil)}}
	for i := range maxSkippedNames + 7 {
		members = append(members, member{fmt.Sprint(i), []byte("text")})
	}
	_, _, notices, err := readWithNotices(stdinPath, tarOf(members...))
	noError(t, err)
	if strings.Count(notices, "\n") != maxSkippedNames+1 || !strings.Contains(notices, "\n7 more files") {
		t.Errorf("got\n%s", notices)
	}
}

func TestFromReader(t *testing.T) {
	want := sampleFrames(2)
	got, err := drain(FromReader(io.MultiReader(bytes.NewReader(plainPcap.file(want)), strings.NewReader("x")), "upload"))
	wantFrames(t, got, want)
	if err == nil || !strings.HasPrefix(err.Error(), "upload: frame 3") {
		t.Errorf("got %v", err)
	}
}

func TestWildcards(t *testing.T) {
	root := folderOf(t, member{name: "day [1]/a.pcap"}, member{name: "day [1]/B.PCAP"}, member{name: "day 2/a.pcap"}, member{name: "day 2/a.txt"})
	for pattern, want := range map[string][]string{
		"day [1]/*.pcap": {"day [1]/B.PCAP", "day [1]/a.pcap"},
		"day [?]/a.pcap": {"day [1]/a.pcap"},
		"*/a.txt":        {"day 2/a.txt"},
		"*.cap":          {"*.cap"},
	} {
		for i := range want {
			want[i] = filepath.Join(root, want[i])
		}
		got := expandWildcards([]string{filepath.Join(root, pattern)})
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q", pattern, got)
		}
	}
}
