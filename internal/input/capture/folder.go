package capture

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// maxMembers is how many files the folders and archives may hold together.
const maxMembers = 100_000

// unfinishedOutput starts the name of a file that -w is still writing.
const unfinishedOutput = ".tpktdump-"

var errTooManyMembers = fmt.Errorf("holds more than %d files, which is the limit", maxMembers)

func (r *resources) countMember() error {
	r.members++
	if r.members > maxMembers {
		return errTooManyMembers
	}
	return nil
}

// list adds the files at and below path to the listing of a folder.
func (in *input) list(path string) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		in.addToListing(path).err = withoutPath(err)
	}
	for _, entry := range entries {
		if err := in.shared.countMember(); err != nil {
			return err
		}
		entryPath := filepath.Join(path, entry.Name())
		if entry.IsDir() {
			if err := in.list(entryPath); err != nil {
				return err
			}
		} else if !strings.HasPrefix(entry.Name(), unfinishedOutput) {
			in.addToListing(entryPath).describeListed()
		}
	}
	return nil
}

func (in *input) addToListing(path string) *input {
	file := &input{shared: in.shared, path: path, name: printable(path), member: true, storage: folder}
	in.listing = append(in.listing, file)
	return file
}

// describeListed follows a link only to a regular file: a FIFO could block for
// ever, and a link to a folder could make a loop.
func (in *input) describeListed() {
	info, err := os.Stat(in.path)
	if err != nil || !info.Mode().IsRegular() {
		in.err = errNotRegular
		return
	}
	in.storage = onDisk
	in.size = info.Size()
}
