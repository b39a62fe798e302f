package live

// Account says who the program becomes once it has opened the interface and its outputs.
type Account struct {
	// User is a name or a number. Without one, root becomes the user who ran
	// sudo, or else nobody. "root" keeps all privileges.
	User string
	// SavesFiles says that files will still be made later, which nobody could
	// not do. Root then keeps its identity and its access to files instead.
	SavesFiles bool
}
