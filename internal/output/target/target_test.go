package target

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const foreignCapture = "\xd4\xc3\xb2\xa1\x02\x00\x04\x00 precious"

var ownCapture = pcapngMagic + strings.Repeat("\x00", firstOptionOffset-len(pcapngMagic)) + applicationOption

// files maps the names in a folder to their content.
type files map[string]string

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startIn makes the working directory a new folder that holds the files.
func startIn(t *testing.T, content files) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range content {
		noError(t, os.WriteFile(name, []byte(text), 0o600))
	}
}

func wantFiles(t *testing.T, want files) {
	t.Helper()
	entries, err := os.ReadDir(".")
	noError(t, err)
	got := files{}
	for _, entry := range entries {
		text, err := os.ReadFile(entry.Name())
		noError(t, err)
		got[entry.Name()] = string(text)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func writeNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func TestOnlyAForeignCaptureIsKept(t *testing.T) {
	for name, test := range map[string]struct {
		before, after files
		keptAs        string
	}{
		"no file":     {files{}, files{"out": "new"}, ""},
		"text":        {files{"out": "old\r\n"}, files{"out": "new"}, ""},
		"own capture": {files{"out": ownCapture}, files{"out": "new"}, ""},
		"foreign":     {files{"out": foreignCapture}, files{"out": "new", "out.~1~": foreignCapture}, "out.~1~"},
		"foreign again": {
			files{"out": foreignCapture, "out.~1~": "first"},
			files{"out": "new", "out.~1~": "first", "out.~2~": foreignCapture}, "out.~2~",
		},
	} {
		t.Run(name, func(t *testing.T) {
			startIn(t, test.before)
			remark, err := Save("out", nil, writeNew)
			noError(t, err)
			wantFiles(t, test.after)
			if _, keptAs, _ := strings.Cut(remark, "kept as "); keptAs != test.keptAs {
				t.Errorf("the remark is %q", remark)
			}
		})
	}
}

func TestAFailureChangesNothing(t *testing.T) {
	startIn(t, files{"out": ownCapture})
	failure := errors.New("no input")
	_, err := Save("out", nil, func(w io.Writer) error { return errors.Join(writeNew(w), failure) })
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantFiles(t, files{"out": ownCapture})
}

func TestPartialContentReplacesNothing(t *testing.T) {
	startIn(t, files{})
	for _, want := range []string{"out", "out.partial~1~"} {
		file, err := Create("out", nil)
		noError(t, err)
		_, err = io.WriteString(file, want)
		noError(t, err)
		if name, err := file.KeepPartial(); name != want || err != nil {
			t.Errorf("got %q, %v; want %q", name, err, want)
		}
	}
	wantFiles(t, files{"out": "out", "out.partial~1~": "out.partial~1~"})
}

func TestAPublishedFileGrowsInPlace(t *testing.T) {
	startIn(t, files{"out": foreignCapture})
	file, err := Create("out", nil)
	noError(t, err)
	noError(t, errors.Join(writeNew(file), file.Publish(), writeNew(file)))
	want := files{"out": "newnew", "out.~1~": foreignCapture}
	wantFiles(t, want)
	noError(t, file.Commit())
	wantFiles(t, want)
}

func TestAnInputIsRefusedUnderAnyName(t *testing.T) {
	startIn(t, files{"in": "precious"})
	noError(t, os.Link("in", "link"))
	absolute, err := filepath.Abs("in")
	noError(t, err)
	for _, test := range []struct{ path, input string }{
		{"in", "in"}, {"link", "in"}, {absolute, "in"}, {"in", "."}, {"./missing", "missing"},
	} {
		_, err := Save(test.path, []string{test.input}, writeNew)
		if err == nil || !strings.Contains(err.Error(), "overwrite the input") {
			t.Errorf("%+v: got %v", test, err)
		}
	}
	appended, err := os.OpenFile("in", os.O_WRONLY|os.O_APPEND, 0)
	noError(t, err)
	if CheckBinaryStream(appended, []string{"link"}) == nil {
		t.Error("a standard output that is the input was accepted")
	}
	noError(t, appended.Close())
	wantFiles(t, files{"in": "precious", "link": "precious"})
}

func TestALinkAndTheModeStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links need a privilege there, and files have no modes")
	}
	startIn(t, files{"real": "old"})
	noError(t, os.Symlink("real", "link"))
	_, err := Save("link", nil, writeNew)
	noError(t, err)
	wantFiles(t, files{"real": "new", "link": "new"})
	info, err := os.Stat("real")
	noError(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is now %v", info.Mode())
	}
}

func TestAFullDeviceIsNamed(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	_, err := Save("/dev/full", nil, writeNew)
	if err == nil || err.Error() != "cannot write /dev/full: no space left on device" {
		t.Errorf("got %v", err)
	}
}
