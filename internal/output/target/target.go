// Package target writes the files that the user names, and loses none that
// were there: the content goes to a file beside the target, which takes the
// target's name only when all went well.
package target

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a target that is being written. End it with Commit, KeepPartial or Discard.
type File struct {
	name string // as the user gave it
	path string // with symbolic links resolved
	file *os.File
	// temporary is where the content is until it takes its name; then it is empty.
	temporary string
	backup    string
}

// Save writes a whole file. It refuses a path that is one of inputs, and leaves
// the old file as it was if write fails. The remark says where a capture that
// was in the way has gone, if there was one.
func Save(path string, inputs []string, write func(io.Writer) error) (remark string, err error) {
	const bufferSize = 64 << 10
	file, err := Create(path, inputs)
	if err != nil {
		return "", err
	}
	defer file.Discard()
	buffered := bufio.NewWriterSize(file, bufferSize)
	if err := write(buffered); err != nil {
		return "", err
	}
	if err := buffered.Flush(); err != nil {
		return "", err
	}
	err = file.Commit()
	return file.Remark(), err
}

// Create starts a file at path, which must not be one of inputs. A FIFO or a
// device is written directly.
func Create(path string, inputs []string) (*File, error) {
	if err := Check(path, inputs); err != nil {
		return nil, err
	}
	f := &File{name: path, path: followLinks(path)}
	if err := f.open(); err != nil {
		return nil, CannotWrite(path, err)
	}
	return f, nil
}

// followLinks makes sure that a link stays a link, and what it points to is replaced.
func followLinks(path string) string {
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil {
		return path
	}
	return resolved
}

func (f *File) open() error {
	// A rename would ignore the old file's permissions, so this checks them. Not
	// O_RDWR: a FIFO that is also open for reading never tells that its reader has gone.
	old, err := os.OpenFile(f.name, os.O_WRONLY, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return f.openTemporary(0o666)
	}
	if err != nil {
		return err
	}
	info, err := old.Stat()
	if err == nil && !info.Mode().IsRegular() {
		f.file = old
		return nil
	}
	if err := errors.Join(err, old.Close()); err != nil {
		return err
	}
	if err := f.openTemporary(info.Mode().Perm()); err != nil {
		return err
	}
	_ = f.file.Chmod(info.Mode().Perm()) // undoes the umask; some file systems have no modes
	return nil
}

func (f *File) openTemporary(mode fs.FileMode) error {
	const randomLetters = 8
	path := filepath.Join(filepath.Dir(f.path), ".tpktdump-"+rand.Text()[:randomLetters])
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	f.file = file
	f.temporary = path
	return nil
}

// Write implements io.Writer.
func (f *File) Write(data []byte) (int, error) {
	n, err := f.file.Write(data)
	return n, CannotWrite(f.name, err)
}

// Publish gives the file its name now, for content that is written as it comes.
func (f *File) Publish() error {
	if f.temporary == "" {
		return nil
	}
	if err := f.Commit(); err != nil { // Windows cannot rename an open file
		return err
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_APPEND, 0)
	f.file = file
	return CannotWrite(f.name, err)
}

// IsPublished reports whether what is written goes to the target's name.
func (f *File) IsPublished() bool { return f.temporary == "" }

// Commit closes the file and gives it its name. A capture of that name that
// tpktdump did not write is kept as NAME.~1~.
func (f *File) Commit() error {
	if err := f.close(); err != nil {
		return err
	}
	if f.temporary == "" {
		return nil
	}
	if isForeignCapture(f.path) {
		backup := unusedName(f.path + ".~")
		if err := os.Rename(f.path, backup); err != nil {
			return CannotWrite(f.name, err)
		}
		f.backup = backup
	}
	return f.rename(f.path)
}

// KeepPartial closes a file whose content is incomplete, and returns the name
// that it got: the target's if that is free, so that it replaces nothing.
func (f *File) KeepPartial() (name string, err error) {
	if f.temporary == "" || !exists(f.path) {
		return f.name, f.Commit()
	}
	if err := f.close(); err != nil {
		return "", err
	}
	name = unusedName(f.path + ".partial~")
	return name, f.rename(name)
}

// Discard removes the content, unless it already has its name.
func (f *File) Discard() {
	_ = f.close() // nothing of it is wanted
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
		f.temporary = ""
	}
}

// Remark says where the capture that was in the way has gone, or is empty.
func (f *File) Remark() string {
	if f.backup == "" {
		return ""
	}
	return fmt.Sprintf("%s was a capture that tpktdump did not write: it is kept as %s", f.name, f.backup)
}

func (f *File) close() error {
	if f.file == nil {
		return nil
	}
	err := f.file.Close()
	f.file = nil
	return CannotWrite(f.name, err)
}

func (f *File) rename(path string) error {
	if err := os.Rename(f.temporary, path); err != nil {
		return CannotWrite(f.name, err)
	}
	f.temporary = ""
	return nil
}

// unusedName returns the first of PREFIX1~, PREFIX2~ and so on that is free.
func unusedName(prefix string) string {
	for number := 1; ; number++ {
		name := fmt.Sprintf("%s%d~", prefix, number)
		if !exists(name) {
			return name
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// CannotWrite names the output in an error, in place of any path that the
// system gave. It returns nil for nil.
func CannotWrite(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkError.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}
