package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.admission.InputException;
import dev.stowage.admission.TextFile;
import dev.stowage.crds.SourceCredential;
import java.io.InputStream;
import java.util.Base64;

/**
 * A file with a source's credential, plain or in Base64 as kubectl shows it. Mail and editors add blanks and break lines,
 * and a credential has neither. No message quotes the file.
 */
final class CredentialFile {
    private CredentialFile() {}

    static SourceCredential read(String path, InputStream standardInput) {
        TextFile file = TextFile.readLeniently(path, standardInput);
        String text = file.text().replaceAll("[\\s\\p{Z}\\p{Cf}\"']", "");
        try {
            return SourceCredential.parse(
                    text.contains(".") ? text : new String(Base64.getDecoder().decode(text), UTF_8));
        } catch (IllegalArgumentException e) {
            throw new InputException(file.name()
                    + ": this is no credential. It must hold the entry credential of the Secret that the source's"
                    + " status.credentialSecret names, and nothing else.");
        }
    }
}
