/** A prefix of an S3 bucket as a side. Only this package uses the AWS SDK. */
@NullMarked
package dev.stowage.sync.s3;

import org.jspecify.annotations.NullMarked;
