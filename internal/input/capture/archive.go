package capture

import (
	"archive/tar"
	"archive/zip"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"strings"
)

// maxArchiveNesting is how many archives may lie one inside the other.
const maxArchiveNesting = 4

// unpacker collects the members of an archive. It copies those that may hold
// frames to the temporary file; no name in an archive is ever used as a path.
type unpacker struct {
	archive *input
	members []*input
}

// unpack returns the members of an archive, up to any error.
func (in *input) unpack(kind fileKind) ([]*input, error) {
	if in.nesting == maxArchiveNesting {
		return nil, fmt.Errorf("lies inside %d other archives, which is the limit", maxArchiveNesting)
	}
	if err := in.prepareToUnpack(); err != nil {
		return nil, err
	}
	u := unpacker{archive: in}
	var err error
	if kind == zipArchive {
		err = u.readZip()
	} else {
		err = u.readTar()
	}
	in.release()
	return u.members, err
}

func (u *unpacker) newMember(path string) (*input, error) {
	archive := u.archive
	member := &input{
		shared:    archive.shared,
		path:      path,
		name:      archive.name + "/" + printable(strings.TrimPrefix(path, "./")),
		member:    true,
		nesting:   archive.nesting + 1,
		allowance: archive.allowance,
	}
	return member, archive.shared.countMember()
}

// add keeps a member, with as much of its content as can be read.
func (u *unpacker) add(member *input, content io.Reader) error {
	head := newWindow(content, smallBuffer)
	if codecOf(head) == nil && kindOf(head) == unknownFile {
		if !head.has(tarSignatureEnd) && !errors.Is(head.err, io.EOF) {
			return head.err
		}
		member.err = diagnose(head.unread(), member.path)
		u.members = append(u.members, member)
		return nil
	}
	head.size = largeBuffer
	err := member.store(head)
	if member.storage == unpacked {
		u.members = append(u.members, member)
	}
	return err
}

func (u *unpacker) readTar() error {
	archive := tar.NewReader(u.archive.window)
	// Members are counted as they come out, because a sparse one is larger than it is in the archive.
	content := u.archive.allowance.limit(archive)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			// A compressor's checksum comes last.
			_, err = io.Copy(io.Discard, u.archive.allowance.limit(u.archive.window))
			return err
		}
		if err == nil {
			err = u.readTarMember(header, content)
		}
		if err == nil {
			_, err = io.Copy(io.Discard, content)
		}
		if err != nil {
			return archiveError("tar", err)
		}
	}
}

func (u *unpacker) readTarMember(header *tar.Header, content io.Reader) error {
	member, err := u.newMember(header.Name)
	if err != nil {
		return err
	}
	switch header.Typeflag {
	case tar.TypeDir, tar.TypeXGlobalHeader:
		return nil
	case tar.TypeReg, tar.TypeGNUSparse:
		return u.add(member, content)
	}
	member.err = errNotRegular
	u.members = append(u.members, member)
	return nil
}

// The ways of packing a zip member whose data is a whole stream of a format that we decompress.
const (
	zipBzip2 = 12
	zipZstd  = 93
	zipXZ    = 95
)

func (u *unpacker) readZip() error {
	archive, err := zip.NewReader(u.archive.randomAccess(), u.archive.size)
	if errors.Is(err, zip.ErrFormat) {
		return errors.New("the zip archive is cut short or damaged: its directory is missing; copy it again, or try zip -FF")
	}
	if err != nil {
		return archiveError("zip", err)
	}
	for _, file := range archive.File {
		member, err := u.newMember(file.Name)
		if err == nil && !file.FileInfo().IsDir() {
			err = u.readZipMember(member, file)
		}
		if errors.Is(err, errExpansion) || errors.Is(err, errTooManyMembers) || errors.Is(err, errStopped) {
			return err
		}
		if err != nil { // the other members can still be read
			u.members = append(u.members, &input{shared: member.shared, name: member.name, err: archiveError("zip", err)})
		}
	}
	return nil
}

func (u *unpacker) readZipMember(member *input, file *zip.File) error {
	const encrypted = 0x0001
	if file.Flags&encrypted != 0 {
		return errors.New("is encrypted; unzip it with its password first")
	}
	var content io.Reader
	var err error
	switch file.Method {
	case zip.Store, zip.Deflate:
		content, err = file.Open() // closing it would free nothing but memory
	case zipBzip2, zipZstd, zipXZ:
		content, err = file.OpenRaw()
	default:
		return fmt.Errorf("is packed with zip method %d, which is not read; unzip it first", file.Method)
	}
	if err != nil {
		return err
	}
	return u.add(member, member.allowance.limit(content))
}

// archiveError puts an error of package tar or zip into the user's terms.
func archiveError(format string, err error) error {
	_, isCorrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s archive is cut short", format)
	case isCorrupt, errors.Is(err, tar.ErrHeader), errors.Is(err, zip.ErrFormat), errors.Is(err, zip.ErrChecksum):
		return fmt.Errorf("the %s archive is damaged (%w)", format, err)
	}
	return err
}
