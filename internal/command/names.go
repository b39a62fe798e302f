package command

import "github.com/tpktdump/tpktdump/internal/pipeline/extras"

// NameFiles are the files that give names to values.
type NameFiles struct {
	SCL  []string
	Tags string
}

// Load reads the files into the dissectors' options. say takes what is wrong with a file that can still be used.
func (n NameFiles) Load(options *extras.Options, say func(string)) error {
	return nil
}
